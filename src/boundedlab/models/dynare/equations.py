"""The equations of a file, detrended, differentiated and put on tapes."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from boundedlab.arrays import Floats, Integers
from boundedlab.errors import ModelError
from boundedlab.models.dynare.graph import ONE, ZERO, Node, Symbol
from boundedlab.models.dynare.linear_system import (
    LinearSystem,
    SystemColumn,
    SystemLayout,
    SystemRow,
)
from boundedlab.models.dynare.mod_file import Equation, ModFile, Trend
from boundedlab.models.dynare.source import MOST_VARIABLES, ModFileError, refusal
from boundedlab.models.dynare.tape import Operation, Tape

_KINKS = {
    Operation.MAX: "max", Operation.MIN: "min", Operation.ABS: "abs", Operation.SIGN: "sign",
    Operation.LESS: "a comparison", Operation.EQUAL: "a comparison",
}  # fmt: skip


class Equations:
    """Their tapes all read one `point`: the parameters, then the steady state of the variables,
    then that of the exogenous ones."""

    def __init__(self, file: ModFile) -> None:
        self._file, self._graph = file, file.graph
        self.variables, self.parameters = file.names("variable"), file.names("parameter")
        self.exogenous = file.names("shock", "known")
        self._unknowns = (*self.variables, *file.expectations)
        names = (*self.parameters, *self._unknowns, *self.exogenous)
        self.places = {name: n for n, name in enumerate(names)}
        self.unknowns = slice(len(self.parameters), len(self.parameters) + len(self._unknowns))
        self.dynamic, self.static = self._prepared("static"), self._prepared("dynamic")
        self.notes = self._kink_notes()
        self._slopes = [self._graph.derivatives(one.residual) for one in self.dynamic]
        self.layout = self._layout()
        self._levels = np.array([self.places[one.name] for one in self.layout.columns])
        self._cells, self._owners, self._coefficients = self._system_tape()
        self.residuals = self.tape([one.residual for one in self.static])

    def tape(self, roots: Sequence[Node]) -> Tape:
        return self._graph.tape(roots, lambda symbol: self.places[symbol.name])

    def linearised(self, point: Floats) -> LinearSystem:
        coefficients = self._coefficients(point)
        if not np.isfinite(coefficients).all():
            row, symbol = self._owners[np.isfinite(coefficients).argmin()]
            raise ModelError(
                f"{self.dynamic[row]} has no finite derivative by {SystemColumn(*symbol[1:])} "
                "at the steady state"
            )
        size, count = len(self.layout.columns), len(self.layout.shocks)
        cells = np.zeros(size * (3 * size + count))
        cells[self._cells] = coefficients
        lag, current, lead = cells[: 3 * size * size].reshape(3, size, size)
        shock = cells[3 * size * size :].reshape(size, count)
        return LinearSystem(lead, current, lag, shock, point[self._levels], self.layout)

    def static_jacobian(self, point: Floats) -> Floats:
        cells, tape = self._static_tape
        size = len(self._unknowns)
        return np.bincount(cells, tape(point), size * size).reshape(size, size).astype(float)

    @cached_property
    def _static_tape(self) -> tuple[Integers, Tape]:
        known = {
            one.residual: slopes for one, slopes in zip(self.dynamic, self._slopes, strict=True)
        }
        cells, slopes, size = [], [], len(self._unknowns)
        for row, (residual, *_) in enumerate(self.static):
            for symbol, slope in (known.get(residual) or self._graph.derivatives(residual)).items():
                if (column := self.places[symbol.name] - self.unknowns.start) < size:
                    cells.append(row * size + column)
                    slopes.append(slope)
        return np.array(cells, np.int64), self.tape(slopes)

    def _prepared(self, without: str) -> list[Equation]:
        file = self._file
        own = [one for one in file.equations if without not in one.tags]
        if not file.equations:
            raise ModFileError(
                f"{file.name} has no equations. They go between 'model;' and 'end;'."
            )
        if len(own) != len(self.variables):
            raise refusal(
                file.equations[0].place,
                f"the model has {len(own)} equations for {len(self.variables)} variables.",
            )
        equations = [*own, *file.expectations.values()]
        residuals = self._detrended([one.residual for one in equations])
        return [one._replace(residual=new) for one, new in zip(equations, residuals, strict=True)]

    def _detrended(self, roots: list[Node]) -> list[Node]:
        """Also dates predetermined variables at the end of their period."""
        file, graph = self._file, self._graph

        def redated(one: Symbol) -> Node:
            is_early = one.kind == "variable" and one.name in file.predetermined
            return graph.symbol(one._replace(date=one.date - is_early))

        def inflated(name: str, deflator: Trend) -> list[Node]:
            def change(one: Symbol) -> Node:
                if one[:2] != ("variable", name):
                    return graph.symbol(one)
                join = graph.add if deflator.is_log else graph.multiply
                return join(graph.symbol(one), graph.shifted(deflator.expression, one.date))

            return graph.replaced(roots, change)

        def relative_to_today(one: Symbol) -> Node:
            if one.kind != "trend":
                return graph.symbol(one)
            growth, is_log = file.growth_factors[one.name]
            if any(other.kind == "trend" for other in graph.symbols_in([growth])):
                raise ModFileError(f"{file.name}: the growth factor of '{one.name}' has a trend.")
            level = ZERO if is_log else ONE
            for date in range(1, one.date + 1):
                level = (graph.add if is_log else graph.multiply)(
                    level, graph.shifted(growth, date)
                )
            for date in range(0, one.date, -1):
                factor = graph.shifted(growth, date)
                level = (graph.subtract if is_log else graph.divide)(level, factor)
            return level

        if file.predetermined:
            roots = graph.replaced(roots, redated)
        # A deflator may hold variables that were declared, and so are deflated, before it.
        for name, deflator in reversed(file.deflators.items()):
            roots = inflated(name, deflator)
        return graph.replaced(roots, relative_to_today) if file.growth_factors else roots

    def _kink_notes(self) -> list[str]:
        notes = []
        for one in self.dynamic:
            used = self._graph.operations_on_variables(one.residual)
            if kinks := " and ".join(sorted({_KINKS[each] for each in used & _KINKS.keys()})):
                notes.append(f"In {one}, the kink of {kinks} is linearised, and so has no effect.")
        return notes

    def _layout(self) -> SystemLayout:
        symbols = {one for slopes in self._slopes for one in slopes if _moves(one)}
        used = {one.name for one in symbols}
        if idle := [name for name in self.variables if name not in used]:
            raise ModFileError(f"{self._file.name}: the variable '{idle[0]}' is in no equation.")
        carriers = {_carrier(one) for one in symbols if one.kind == "variable" or one.date}
        added: dict[SystemColumn, None] = {}
        for name, date in sorted(carriers, key=lambda one: (self.places[one.name], one.date)):
            chain = (
                range(1, date + 1) if date > 0 else range(-(name in self._unknowns), date - 1, -1)
            )
            added |= dict.fromkeys(SystemColumn(name, step) for step in chain)
            if len(self._unknowns) + len(added) > MOST_VARIABLES:
                raise ModFileError(
                    f"{self._file.name} has more than {MOST_VARIABLES:,} variables, with one for "
                    "each period of a lead or a lag beyond the first."
                )
        columns = (*map(SystemColumn, self._unknowns), *added)
        rows = (
            *(SystemRow(one.number, one.tags) for one in self.dynamic[: len(self.variables)]),
            *(SystemRow(None, {}, one) for one in columns[len(self.variables) :]),
        )
        dated = symbols | {self._carried(one) for one in added}
        states, forward = (
            {_carrier(one) for one in dated if one.date * sign > 0} for sign in (-1, 1)
        )
        places = (np.flatnonzero([one in side for one in columns]) for side in (states, forward))
        return SystemLayout(columns, rows, self._file.names("shock"), *places)

    def _carried(self, column: SystemColumn) -> Symbol:
        return Symbol("variable" if column.name in self._unknowns else "shock", *column)

    def _system_tape(self) -> tuple[Integers, list[tuple[int, Symbol]], Tape]:
        """Each coefficient's cell in [lag, current, lead, shock], its owner, and its tape."""
        layout, size = self.layout, len(self.layout.columns)
        columns = {one: n for n, one in enumerate(layout.columns)}
        shocks = {name: n for n, name in enumerate(layout.shocks)}

        def cell(row: int, one: Symbol) -> int:
            if one.kind == "shock" and not one.date:
                return 3 * size * size + row * len(shocks) + shocks[one.name]
            return ((1 + int(np.sign(one.date))) * size + row) * size + columns[_carrier(one)]

        owners = [(row, one) for row, by in enumerate(self._slopes) for one in by if _moves(one)]
        cells = [cell(*owner) for owner in owners]
        slopes = [self._slopes[row][one] for row, one in owners]
        for row in range(len(self._unknowns), size):
            cells += [(size + row) * size + row, cell(row, self._carried(layout.columns[row]))]
            slopes += [ONE, self._graph.number(-1.0)]
        return np.array(cells, np.int64), owners, self.tape(slopes)


def _moves(symbol: Symbol) -> bool:
    """Shocks to come are expected to be zero."""
    return symbol.kind == "variable" or (symbol.kind == "shock" and symbol.date <= 0)


def _carrier(symbol: Symbol) -> SystemColumn:
    """The column that is this symbol, with at most one lead or lag."""
    return SystemColumn(symbol.name, symbol.date - int(np.sign(symbol.date)))
