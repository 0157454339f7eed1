"""What a run says at its end. It reads the chapters as JSON, to spare loading the report's code."""

import json
from collections import Counter
from collections.abc import Collection
from pathlib import Path
from typing import Any

from boundedlab.pipeline.plan import RESULTS
from boundedlab.pipeline.run import Run


def closing_words(run: Run, outputs: Collection[Path]) -> str:
    """The verdicts, what limits them, and where to look. Files beyond `outputs` may be stale."""
    folders = {name: run.exhibits(name) for name in run.studies if run.exhibits(name) in outputs}
    chapters = {
        name: json.loads((folder / "chapter.json").read_bytes()) for name, folder in folders.items()
    }
    width = max(map(len, chapters), default=0)
    lines = [f"  {name:<{width}}  {_verdicts(chapter)}" for name, chapter in chapters.items()]
    for name, chapter in chapters.items():
        differing = [one for one in chapter["inputs"].values() if one.get("differs")]
        lines += [f"{name}: {one['title']}. {one['reference']}" for one in differing]
    if any(one["claims"] for one in chapters.values()) and run.scale == "quick":
        lines += [
            "A quick run leaves many claims open. The report has the recorded paper-scale verdicts",
            "beside them; to compute those, add --config data=download scale=paper.",
        ]
    lines += run.shortfalls().splitlines()
    pages = [folder / "index.html" for folder in folders.values()]
    pages = [whole] if (whole := run.report / "index.html") in outputs else pages
    lines += [f"Report: {page.resolve()}" for page in pages]
    others = {"PDF": run.report / "report.pdf", "Package": Path(f"{run.report}.zip")}
    lines += [f"{name}: {file.resolve()}" for name, file in others.items() if file in outputs]
    if not pages and any(path in outputs for task in run.tasks for path in task.outputs):
        lines.append(f"Results: {RESULTS.resolve()}")
    return "".join(f"{line}\n" for line in lines)


def _verdicts(chapter: dict[str, Any]) -> str:
    exhibits = Counter(one["status"] for one in chapter["exhibits"])
    text = f"{exhibits['built']:>2} exhibits"
    if claims := Counter(claim["outcome"] for claim in chapter["claims"]):
        text += "; claims that hold: {}, do not: {}, cannot tell: {}".format(
            *(claims[outcome] for outcome in ("holds", "does not hold", "cannot tell"))
        )
    return text + (f"; {exhibits['needs data']} need data" if exhibits["needs data"] else "")
