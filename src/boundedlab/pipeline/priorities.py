"""The order in which jobs should start, and their share of the cores."""

import os

from boundedlab.pipeline.plan import PlannedTask, StudyPlan

_FIRST = 1_000_000
EXHIBITS = 1
"""After the papers' tasks, so that our own studies' short jobs fill the gaps at the end."""


def exhibit_threads() -> int:
    """A job's second process idles during its imports, so two cores do better with two jobs."""
    return 1 if (os.cpu_count() or 1) <= 2 else 2


def priority(task: PlannedTask, plan: StudyPlan) -> int:
    """Long jobs go early, so that none is left running alone at the end.

    Each study's first computation goes before them all. It compiles the kernels, which two of a
    study's jobs would both do if they began together. Our own studies use the papers' kernels, so
    they go last.
    """
    if plan.ours:
        return 0
    tasks = list(plan.tasks.values())
    first = next((one for one in tasks if not one.series), tasks[0])
    if task.name == first.name or task.name in first.inputs:
        return _FIRST + first.minutes
    return task.minutes
