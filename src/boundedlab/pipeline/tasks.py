"""How a study declares its computations."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from boundedlab.settings import Section

Stage = Literal["filter", "estimate", "monte_carlo", "rolling", "robustness"]
"""Each has a file in rules/. The last three run side by side, after the first two."""


@dataclass(frozen=True)
class Task:
    """One call of `function(settings, context)`, whose results are stored and reused."""

    name: str
    """Unique in the study: letters, digits and underscores."""
    function: str
    """As `module:function`, with the module named from the study's folder."""
    settings: Section
    """All the settings that the function reads, and no others: any change to them reruns it."""
    after: tuple[str, ...] = ()
    """Earlier tasks whose results it reads. If one of them lacks data, so does this one."""
    series: tuple[str, ...] = ()
    """Input series that it needs, by their names in config/sources."""
    optional_series: tuple[str, ...] = ()
    """Input series that it uses where they are at hand."""
    chunks: int = 1
    """Jobs to split it into; see `Context.share`. The result must not depend on their number."""
    threads: int = 1
    stage: Stage = field(default="estimate", kw_only=True)
    """The target that builds it. It changes no result, and so reruns nothing."""
    memory_mb: int = field(default=1000, kw_only=True)
    minutes: int = field(default=30, kw_only=True)
    """A generous limit for one chunk at paper scale, for cluster schedulers."""
    sensitive: bool = field(default=False, kw_only=True)
    """Whether another processor's rounding can change its results visibly, and so later tasks'."""
    files: tuple[Path, ...] = field(default=(), kw_only=True)
    """A user's own files that it reads or runs. A change to one reruns it, and later tasks."""
    stand_ins: bool = field(default=True, kw_only=True)
    """If not, it lacks data where a bundled series would take the place of one of its own."""
