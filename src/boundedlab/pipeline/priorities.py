"""The order in which jobs should start."""

from boundedlab.pipeline.plan import PlannedTask, StudyPlan

_FIRST = 1_000_000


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
