"""The blocks that hold numbers: `initval`, `shocks` and `estimated_params`."""

import math

from boundedlab.errors import suggestion
from boundedlab.models.dynare.language.model_blocks import declared
from boundedlab.models.dynare.language.scanner import Scanner
from boundedlab.models.dynare.language.workspace import Workspace
from boundedlab.models.dynare.mod_file import (
    AssignedValues,
    Estimated,
    ModFile,
    Unknown,
    correlation_name,
    sd_name,
)
from boundedlab.models.dynare.source import Place, refusal, shortened

SHAPES = (
    "beta_pdf", "gamma_pdf", "normal_pdf", "uniform_pdf", "inv_gamma_pdf", "inv_gamma1_pdf",
    "inv_gamma2_pdf", "weibull_pdf",
)  # fmt: skip
_RANDOM = ("shock", "known", "variable")


class ValueBlocks:
    def __init__(self, file: ModFile, scanner: Scanner, workspace: Workspace) -> None:
        self._file, self._scanner, self._workspace = file, scanner, workspace

    @property
    def _target(self) -> AssignedValues:
        """Values in a branch that is not taken go nowhere."""
        return self._workspace.calibration if self._workspace.is_running else AssignedValues()

    def initval(self, start: Place, word: str) -> None:
        scanner = self._scanner
        while not scanner.ends_block(word, start):
            name = declared(self._file, scanner, "variable", "shock", "known", "parameter")
            scanner.expect("=")
            value = self._workspace.value(scanner)
            if self._file.kinds[name] == "parameter":
                self._workspace.set_parameter(name, value)
            else:
                self._target.guesses[name] = value
            scanner.expect(";")

    def shocks(self, start: Place, overwrite: bool) -> None:
        scanner, target = self._scanner, self._target
        if overwrite:
            target.sds, target.correlations, target.covariances = {}, {}, {}
        while not scanner.ends_block("shocks", start):
            place, is_correlation = scanner.place, scanner.take("corr")
            if not (is_correlation or scanner.take("var")):
                raise scanner.unexpected("'var', 'corr' or 'end'")
            name = declared(self._file, scanner, *_RANDOM)
            if is_correlation or scanner.next.text == ",":
                pair = self._pair(name)
                scanner.expect("=")
                for table in (target.correlations, target.covariances):
                    table.pop(pair, None)
                    table.pop(pair[::-1], None)
                table = target.correlations if is_correlation else target.covariances
                table[pair] = self._workspace.value(scanner)
            elif scanner.take("="):
                variance = self._workspace.value(scanner)
                if isinstance(variance, float) and variance < 0:
                    raise refusal(place, f"the variance of '{name}' is negative.")
                target.sds[name] = math.sqrt(variance) if isinstance(variance, float) else variance
                self._workspace.record_sources(sd_name(name))
            else:
                scanner.expect(";")
                if scanner.take("periods"):
                    scanner.skip_statement()
                    scanner.expect("values")
                    scanner.skip_statement()
                    self._workspace.skip(Unknown(place, f"var {name}; periods"), "a known path")
                    continue
                scanner.expect("stderr")
                sd = self._workspace.value(scanner)
                target.sds[name] = abs(sd) if isinstance(sd, float) else sd
                self._workspace.record_sources(sd_name(name))
            scanner.expect(";")

    def estimated_params(self, start: Place, word: str) -> None:
        """Also the blocks that then set starting values, set bounds or remove rows."""
        scanner, rows = self._scanner, self._file.estimated
        while not scanner.ends_block(word, start):
            place, name = scanner.place, self._estimated_name()
            before, shape, after = self._fields()
            if word == "estimated_params":
                if name in rows:
                    raise refusal(place, f"'{name}' is already in estimated_params.")
                if len(before) not in (0, 1, 3) or (shape and not 2 <= len(after) <= 5):
                    raise refusal(
                        place,
                        "write: name, start, lower, upper, shape, mean, SD. Either the start and "
                        "the bounds, or the prior, may be left out.",
                    )
                before, after = ([*one, *[math.nan] * 4] for one in (before, after))
                first, lower, upper = before[:3]
                rows[name] = Estimated(place, first, lower, upper, shape, tuple(after[:4]))
            elif name not in rows:
                self._workspace.skip(Unknown(place, name), "it is not in estimated_params")
            elif word.endswith("remove"):
                del rows[name]
            elif word.endswith("init") and len(before) == 1:
                rows[name].start = before[0]
            elif word.endswith("bounds") and len(before) == 2:
                rows[name].lower, rows[name].upper = before
            else:
                wanted = "name, start" if word.endswith("init") else "name, lower, upper"
                raise refusal(place, f"a row of {word} is: {wanted}.")

    def _pair(self, first: str) -> tuple[str, str]:
        self._scanner.expect(",")
        second = declared(self._file, self._scanner, self._file.kinds[first])
        if second == first:
            raise self._scanner.refusal(f"'{first}' cannot be correlated with itself.")
        return first, second

    def _estimated_name(self) -> str:
        scanner = self._scanner
        if scanner.second.kind == "name":
            if scanner.take("stderr"):
                return sd_name(declared(self._file, scanner, *_RANDOM))
            if scanner.take("corr"):
                return correlation_name(*self._pair(declared(self._file, scanner, *_RANDOM)))
        if scanner.next.text == "dsge_prior_weight":
            raise scanner.refusal("a DSGE-VAR cannot be estimated. Remove dsge_prior_weight.")
        return declared(self._file, scanner, "parameter")

    def _fields(self) -> tuple[list[float], str, list[float]]:
        """The numbers before the shape of the prior, that shape, and the numbers after it."""
        scanner, shape = self._scanner, ""
        before: list[float] = []
        after: list[float] = []
        while scanner.take(","):
            word = scanner.next.text.lower()
            if word.endswith("_pdf") and not shape:
                if word not in SHAPES:
                    hint = suggestion(word, SHAPES)
                    raise scanner.refusal(f"there is no prior '{shortened(word)}'. {hint}")
                shape = scanner.advance().text.lower()
                continue
            value = math.nan if word in (",", ";") else self._workspace.value(scanner)
            if isinstance(value, Unknown):
                raise scanner.refusal(f"'{value.text}' has no known value. Write a number here.")
            (after if shape else before).append(value)
        scanner.expect(";")
        return before, shape, after
