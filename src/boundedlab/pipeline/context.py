"""What a task's function gets besides its settings."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

import pandas as pd

from boundedlab.progress import each, reporting
from boundedlab.results import Results

Item = TypeVar("Item")


@dataclass(frozen=True)
class Context:
    seed: int
    name: str = ""
    inputs: Mapping[str, Results] = field(default_factory=dict)
    """The results of the tasks in `Task.after`."""
    series: Mapping[str, pd.Series] = field(default_factory=dict)
    stand_in: bool = False
    """Whether any of `series` is a stand-in, which may cover less than the paper's span."""
    threads: int = 1
    chunk: int = 0
    chunks: int = 1
    checkpoints: Path | None = None
    """A folder that survives a kill, and is removed once the results are stored."""

    def share(self, items: Sequence[Item]) -> Sequence[Item]:
        """This chunk's consecutive part of `items`, which may be empty."""
        start, stop = (len(items) * n // self.chunks for n in (self.chunk, self.chunk + 1))
        return items[start:stop]

    def progress(self, items: Sequence[Item], unit: str = "fits") -> Iterator[Item]:
        """Yield `items`, saying now and then how far the job is."""
        with reporting(self.name, True) as say:
            yield from each(items, unit, say)

    def say(self, message: str) -> None:
        print(f"{self.name}: {message}", file=sys.stderr, flush=True)
