"""An estimate, and the forms in which it is shown and kept. Slow imports wait until used."""

from contextlib import suppress
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, overload

from boundedlab.api.after_fit import AnalysedEstimate
from boundedlab.api.display.printed import printed
from boundedlab.api.writing import File, spare_inputs, write
from boundedlab.errors import ConfigError

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Estimate(AnalysedEstimate):
    """The result of `boundedlab.estimate`. Print it for a table."""

    def summary(self, intervals: bool | float = False) -> str:
        """What `print` shows. Here and below, `intervals` is True for 95%, or another level."""
        return printed(self, self._level(intervals))

    def to_latex(self, path: File | None = None, *, intervals: bool | float = False) -> str:
        """The table of estimates with its notes, for a paper that loads booktabs."""
        from boundedlab.api.display import tables

        return self._written(tables.latex(self, self._level(intervals)), path)

    def to_html(self, path: File | None = None, *, intervals: bool | float = False) -> str:
        """One self-contained page with the tables and plots, as --report writes it."""
        from boundedlab.api.display.page import page

        return self._written(page(self, self._level(intervals)), path)

    @overload
    def plot(self, kind: None = None, **options: Any) -> "dict[str, Figure]": ...

    @overload
    def plot(self, kind: str, **options: Any) -> "Figure": ...

    def plot(self, kind: str | None = None, **options: Any) -> "Figure | dict[str, Figure]":
        """One Matplotlib figure, or all that suit this fit by kind.

        The kinds are estimates, posterior, fit, responses, variance, history, states, shocks,
        diagnostics and forecast; and, only by name, counterfactual and frontier. `options` go to
        the method that computes what is drawn, as in `plot("forecast", periods=12)`.
        """
        from boundedlab.api.display.plots import plot

        return plot(self, kind, options)

    def save(self, path: File) -> None:
        """Write a zip file for `boundedlab.load`. It holds the data, and no code."""
        from boundedlab.api.saving.contents import save

        spare_inputs(path, self._inputs, by_suffix=True)
        save(self, path)

    def to_netcdf(self, path: str | PathLike[str]) -> None:
        """Save a posterior for `arviz.from_netcdf`, as one chain of equally weighted draws."""
        from boundedlab.estimators.posterior.inference_data import equal_weights, to_netcdf

        if self.method != "smc" or self.draws is None:
            raise ConfigError("Only the method 'smc' gives a posterior.")
        # More draws than the effective sample size would only repeat each other.
        count = round(self.statistics.get("effective_size", len(self.draws)))
        chosen = self.draws.iloc[equal_weights(self.draws.iloc[:, -1].to_numpy(), count), :-1]
        with suppress(OSError):
            Path(path).expanduser().parent.mkdir(parents=True, exist_ok=True)
        spare_inputs(path, self._inputs, by_suffix=True)
        write(path, to_netcdf([chosen], [self.objective], self.data))

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        from boundedlab.api.display import tables

        return tables.notebook(self)

    def _written(self, text: str, path: File | None) -> str:
        if path is not None:
            write(path, text, self._inputs)
        return text

    @property
    def _inputs(self) -> list[Path]:
        return self.problem.inputs if self.problem else []
