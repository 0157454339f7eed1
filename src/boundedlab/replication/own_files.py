"""A user's model and data files, as a replication package holds them."""

from pathlib import Path
from typing import Any, NamedTuple

from boundedlab.models.step.model_files import model_files
from boundedlab.pipeline.plan import StudyPlan


class OwnFile(NamedTuple):
    path: Path
    place: str
    sha256: str
    provided: bool


def own_files(plan: StudyPlan) -> tuple[dict[str, Any], list[OwnFile]]:
    """The chapter's settings with the files in their new places, and those files."""
    settings, home = dict(plan.settings), Path("own", plan.name)
    checksums = {path: one for task in plan.tasks.values() for path, one in task.files.items()}
    code, data = (
        model_files(settings["model"]),
        [Path(one).expanduser() for one in settings["data"]],
    )
    places = {path: home / path.relative_to(code[0].parent) for path in code}
    # Two files may share a name, and the name can say which series a file holds.
    places |= {path: home / f"data-{n}" / path.name for n, path in enumerate(data, start=1)}
    if code:
        chosen = settings["model"].rpartition(code[0].suffix)[2]
        settings["model"] = places[code[0]].as_posix() + chosen
    settings["data"] = [places[path].as_posix() for path in data]
    return settings, [
        OwnFile(
            path, place.as_posix(), checksums[path], path in code or settings["redistributable"]
        )
        for path, place in places.items()
    ]
