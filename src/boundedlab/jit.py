"""The decorator for numba kernels, with a cache that cannot go stale or be corrupted."""

import os
import tempfile
import warnings
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast, overload

import numba
import platformdirs
from filelock import FileLock
from llvmlite import binding as llvm

from boundedlab.fingerprint import code_digest, digest

Function = TypeVar("Function", bound=Callable[..., Any])

# All of fastmath but `nnan` and `ninf`, under which `isnan` and `isfinite` lie.
FAST_MATH = {"nsz", "arcp", "contract", "afn", "reassoc"}
_UNKNOWN_NUMBA = f"the cache of numba {numba.__version__} does not work as boundedlab expects."


@overload
def kernel(function: Function, /) -> Function: ...
@overload
def kernel(*, fast: bool = ..., inline: bool = ...) -> Callable[[Function], Function]: ...
def kernel(function: Any = None, /, *, fast: bool = False, inline: bool = False) -> Any:
    """Compile with numba. A kernel releases the GIL, and division by zero gives inf or NaN.

    `fast` lets the compiler reorder arithmetic, which a sum needs to vectorise. `inline` copies
    the function into its callers, which a function inside a vectorised loop needs.
    """

    def decorate(python_function: Function) -> Function:
        compiled = numba.njit(
            nogil=True,
            error_model="numpy",
            fastmath=FAST_MATH if fast else False,
            forceinline=inline,
        )(python_function)
        if not numba.config.DISABLE_JIT and python_function.__module__.startswith("boundedlab."):
            enable_cache(compiled, cache_folder(python_function.__module__))
        return cast(Function, compiled)

    return decorate(function) if function else decorate


def cache_folder(module: str) -> Path:
    """Where a module's compiled code lives.

    numba looks only at a kernel's own file, so it would miss an edit to a callee elsewhere. The
    folder's name therefore covers all imported code, and the CPU, for clusters of mixed nodes.
    """
    return _root() / _processor() / f"{module}-{code_digest(module)}"


def _root() -> Path:
    return Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_path("boundedlab"))


@cache
def _processor() -> str:
    name = numba.config.CPU_NAME or llvm.get_host_cpu_name()
    features = numba.config.CPU_FEATURES or llvm.get_host_cpu_features().flatten()
    return f"{name}-{digest([features, numba.__version__])}"


def enable_cache(compiled: Any, folder: Path) -> None:
    """Cache in `folder` or not at all. Left to itself, numba would fall back to `__pycache__`."""
    if not _is_writable(folder):
        return
    # numba has no public way to choose the folder or to guard its files.
    idle, previous = getattr(compiled, "_cache", None), numba.config.CACHE_DIR
    if idle is None:
        _warn(_UNKNOWN_NUMBA)
        return
    numba.config.CACHE_DIR = str(folder)
    try:
        compiled.enable_caching()
        compiled._cache = _GuardedCache(compiled._cache, folder)
    except (AttributeError, RuntimeError, TypeError, ValueError):
        compiled._cache = idle
        _warn(_UNKNOWN_NUMBA)
    finally:
        numba.config.CACHE_DIR = previous


class _GuardedCache:
    """numba's cache of one kernel, whose failures cost a compilation and nothing else."""

    def __init__(self, store: Any, folder: Path) -> None:
        if not Path(store.cache_path).resolve().is_relative_to(folder.resolve()):
            raise ValueError("numba chose another folder")
        self._store, self._lock = store, Path(store.cache_path) / "write.lock"
        self._load, self._save, self._flush = store.load_overload, store.save_overload, store.flush
        self._damaged = False

    def __getattr__(self, name: str) -> Any:
        return getattr(self._store, name)

    def load_overload(self, *arguments: Any, **options: Any) -> Any:
        try:
            return self._load(*arguments, **options)
        except Exception:  # A cut or garbled pickle can raise anything.
            self._damaged = True
            return None

    def save_overload(self, *arguments: Any, **options: Any) -> None:
        try:
            # Two jobs that write at once can pair one's index with the other's code.
            with FileLock(self._lock):
                if self._damaged:
                    self._flush()
                    self._damaged = False
                self._save(*arguments, **options)
        except OSError as error:
            _warn(_unwritable(error))


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        _warn(_unwritable(error))
        return False
    return True


def _unwritable(error: OSError) -> str:
    return f"{_root()} cannot be written ({error.strerror}). Set NUMBA_CACHE_DIR to another folder."


@cache
def _warn(cause: str) -> None:
    warnings.warn(f"Compiled code is not kept, so each start is slow: {cause}", stacklevel=1)
