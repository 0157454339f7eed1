"""Lets Ctrl-C stop a loop in a user's compiled code, where Python would never see the signal."""

from typing import Any

from llvmlite import ir as llvm
from numba import types
from numba.core import cgutils, ir
from numba.core.analysis import compute_cfg_from_blocks
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.ir_utils import build_definitions
from numba.core.untyped_passes import InlineClosureLikes
from numba.extending import intrinsic

_ROUNDS_BETWEEN_LOOKS = 1 << 16


def _count_round(typing_context: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word = llvm.IntType(32)
        # It starts from zero at each call, so the compiler drops it from a loop known to be short.
        rounds = cgutils.alloca_once(builder, word)
        builder.store(count := builder.add(builder.load(rounds), word(1)), rounds)
        is_due = builder.icmp_unsigned("==", count, word(_ROUNDS_BETWEEN_LOOKS))
        with builder.if_then(is_due, likely=False):
            builder.store(word(0), rounds)
            python, kind = context.get_python_api(builder), llvm.FunctionType(word, [])
            look = cgutils.get_or_insert_function(builder.module, kind, "PyErr_CheckSignals")
            lock = python.gil_ensure()
            status = builder.call(look, [])
            python.gil_release(lock)
            with builder.if_then(cgutils.is_not_null(builder, status), likely=False):
                context.call_conv.return_exc(builder)
        return context.get_dummy_value()

    return types.none(), generate


_COUNT_ROUND: Any = intrinsic(_count_round)


@register_pass(mutates_CFG=False, analysis_only=False)
class _LookForSignals(FunctionPass):  # type: ignore[misc]
    _name = "boundedlab_look_for_signals"

    def __init__(self) -> None:
        FunctionPass.__init__(self)

    def run_pass(self, state: Any) -> bool:
        blocks = state.func_ir.blocks
        for loop in compute_cfg_from_blocks(blocks).loops().values():
            header = blocks[loop.header]
            if len(loop.body) == 2 and _fills_array(header, [blocks[at] for at in loop.body]):
                continue
            where = header.loc
            function, result = (header.scope.redefine("$signals", where) for _ in range(2))
            header.body[:0] = [
                ir.Assign(ir.Global("count_round", _COUNT_ROUND, where), function, where),
                ir.Assign(ir.Expr.call(function, [], (), where), result, where),
            ]
        state.func_ir._definitions = build_definitions(blocks)
        return True


def _fills_array(header: Any, body: list[Any]) -> bool:
    """Such a `for` ends with its array, and counting would keep it from vector instructions."""
    is_for = any(header.find_exprs("iternext"))
    return is_for and any(any(block.find_insts(ir.SetItem)) for block in body)


class Interruptible(CompilerBase):  # type: ignore[misc]
    """numba's usual passes, and that one."""

    def define_pipelines(self) -> list[Any]:
        passes = DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.add_pass_after(_LookForSignals, InlineClosureLikes)
        passes.finalize()
        return [passes]
