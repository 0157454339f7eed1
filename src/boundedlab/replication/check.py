"""The reproduction check: a run's numbers against reference values from the same settings."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path

from boundedlab.replication.numbers import Item, items, open_run
from boundedlab.replication.reference import REFERENCE, Reference, read_reference

# Rounding throws a few sensitive numbers beyond any tolerance. A change of method throws many.
ALLOWED_STRAYS = 0.1


@dataclass
class CheckResult:
    compared: int = 0
    drifted: list[str] = field(default_factory=list)
    strays: list[str] = field(default_factory=list)
    """Sensitive numbers beyond their tolerance, but few enough to be due to the processor."""
    unreferenced: list[str] = field(default_factory=list)

    def add(self, study: Iterable[Item], reference: Reference) -> None:
        """Compare the items of one study."""
        strays: list[str] = []
        sensitive_numbers = 0
        for item in study:
            expected = reference.get((item.name, item.settings), {})
            if not expected and item.numbers:
                self.unreferenced.append(f"{item.study} {item.name}")
            self.compared += len(expected)
            sensitive_numbers += len(expected) if item.sensitive else 0
            for (row, column), (value, tolerance) in expected.items():
                ours = item.numbers.get((row, column), math.nan)
                if not (ours == value or abs(ours - value) <= tolerance):
                    (strays if item.sensitive else self.drifted).append(
                        f"{item.study} {item.name}, {row}, {column}: {ours:.6g}, "
                        f"expected {value:.6g} ± {tolerance:.2g}"
                    )
        too_many = len(strays) > ALLOWED_STRAYS * sensitive_numbers
        (self.drifted if too_many else self.strays).extend(strays)

    @property
    def exit_code(self) -> int:
        return 1 if self.drifted else 2 if self.unreferenced or not self.compared else 0

    def __str__(self) -> str:
        lines = [f"sensitive to rounding: {line}" for line in self.strays]
        lines += [f"drifted: {line}" for line in self.drifted]
        lines += [f"no reference for these settings and data: {name}" for name in self.unreferenced]
        lines.append(
            f"{self.compared:,} numbers compared, {len(self.drifted):,} drifted; "
            f"{len(self.unreferenced)} tables or tasks have no reference."
        )
        if self.strays:
            lines.append(
                f"Sensitive numbers beyond their tolerance: {len(self.strays):,}. "
                "So few are expected on another processor."
            )
        return "\n".join(lines)


def check(name: str, folder: Path = REFERENCE, strict: bool = False) -> CheckResult:
    """`strict` allows no strays, for a rerun on a machine that the references come from."""
    run, home = open_run(name)
    outcome = CheckResult()
    for study, found in groupby(items(run, home), lambda item: item.study):
        outcome.add(found, read_reference(folder / run.scale / f"{study}.csv"))
    if strict:
        outcome.drifted, outcome.strays = outcome.drifted + outcome.strays, []
    return outcome
