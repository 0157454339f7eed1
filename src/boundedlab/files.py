"""Where the workflow's own files are, and writes that a kill cannot leave half done."""

import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


def workflow_root() -> Path:
    """The folder with the Snakefile: inside the package if from a wheel, else the checkout."""
    package = Path(__file__).parent
    return package / "workflow" if (package / "workflow").is_dir() else package.parents[1]


@contextmanager
def atomic(target: Path) -> Iterator[Path]:
    """A path for a file or folder, which becomes `target` only if the block finishes."""
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{uuid.uuid4().hex[:8]}.{target.name}")
    try:
        yield draft
        if target.is_dir() and draft.is_dir():
            shutil.rmtree(target)
        draft.replace(target)
    finally:
        if draft.is_dir():
            shutil.rmtree(draft)
        draft.unlink(missing_ok=True)


def write_text(target: Path, text: str) -> None:
    with atomic(target) as draft:
        draft.write_text(text, encoding="utf-8", newline="\n")
