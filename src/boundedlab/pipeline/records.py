"""What a study's jobs recorded, which settles what planning cannot know about downloads."""

import json
from pathlib import Path
from typing import Any

from boundedlab.data.downloads.cache import read_record
from boundedlab.pipeline.plan import PlannedTask, StudyPlan

JOB = "_job"
"""The result that holds a job's `seconds` and `inputs`, or what it `needs` and did not get."""


def job_record(part: Path) -> dict[str, Any]:
    record: dict[str, Any] = json.loads((part / f"{JOB}.json").read_bytes())
    return record


def job_records(parts: list[Path]) -> list[dict[str, Any]]:
    """Of the jobs that have finished."""
    return [job_record(part) for part in parts if (part / f"{JOB}.json").is_file()]


def unmet_needs(task: PlannedTask) -> list[str]:
    """What a job that is about to start lacks, be it a download or an earlier task's results."""
    needs = []
    for name, path in task.downloads.items():
        if not path.is_file():
            source, record = task.series[name].source, read_record(path)
            failure = record.failure if record and record.failure else "is not there."
            needs.append(f"Needs {source.file}, which {failure}")
    earlier = [part for parts in task.inputs.values() for part in parts]
    return list(dict.fromkeys([*needs, *_recorded_needs(earlier)]))


def settled(plan: StudyPlan, home: Path = Path()) -> StudyPlan:
    """The plan as if it had known which tasks would go without their data."""
    needs = {
        name: _recorded_needs([home / part for part in task.outputs])
        for name, task in plan.tasks.items()
    }
    tasks = {name: task for name, task in plan.tasks.items() if not needs[name]}
    missing = plan.missing | {name: found for name, found in needs.items() if found}
    return plan.model_copy(update={"tasks": tasks, "missing": missing})


def _recorded_needs(parts: list[Path]) -> list[str]:
    return list(dict.fromkeys(need for one in job_records(parts) for need in one.get("needs", [])))
