"""The job that compiles a LaTeX file: `typeset SOURCE PDF`."""

import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from boundedlab.errors import BoundedLabError, exit_on_user_error
from boundedlab.files import atomic


def typeset(source: Path, target: Path) -> list[str]:
    """Compile `source`, and return TeX's warnings about what did not fit on the page."""
    if shutil.which("pdflatex") is None:
        raise BoundedLabError("The PDF needs pdflatex, which is not installed.")
    with tempfile.TemporaryDirectory() as scratch:
        # The contents and the widths of long tables settle in two passes, without the figures.
        for options in (["-draftmode"], ["-draftmode"], []):
            log = _compile(source, [f"-output-directory={scratch}", *options])
        with atomic(target) as draft:
            shutil.copyfile(Path(scratch) / f"{source.stem}.pdf", draft)
    return re.findall(r"^Overfull .*", log, flags=re.MULTILINE)


def _compile(source: Path, options: list[str]) -> str:
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape"]
    done = subprocess.run(
        [*command, *options, source.name], cwd=source.parent, capture_output=True, check=False
    )
    log = done.stdout.decode(errors="replace")
    if done.returncode:
        problem = "\n".join(log[max(log.find("\n!"), 0) :].strip().splitlines()[:8])
        raise BoundedLabError(f"pdflatex could not compile {source}:\n{problem}")
    return log


if __name__ == "__main__":
    with exit_on_user_error():
        for warning in typeset(Path(sys.argv[1]), Path(sys.argv[2])):
            print(warning)
