"""Writing a file that a user names, whole or not at all."""

import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from boundedlab.errors import ConfigError
from boundedlab.files import atomic

File = str | os.PathLike[str]
_INPUT_SUFFIXES = (
    ".csv", ".tsv", ".txt", ".dat", ".xls", ".xlsx", ".dta", ".parquet", ".mat", ".py", ".mod",
)  # fmt: skip


def write(path: File, content: str | bytes, inputs: Iterable[File] = ()) -> None:
    """A file that is replaced keeps its permissions, and its draft never has wider ones."""
    spare_inputs(path, inputs)
    with _explained(path), atomic(target := _target(path)) as draft:
        old = target.stat() if target.exists() else None
        draft.touch(0o600 if old else 0o666, exist_ok=False)
        draft.write_bytes(content.encode(errors="replace") if isinstance(content, str) else content)
        if old:
            _copy_permissions(old, draft)


def spare_inputs(path: File, inputs: Iterable[File], by_suffix: bool = False) -> None:
    """With `by_suffix`, also refuse to replace any file that looks like data or a model."""
    with _explained(path):
        target = _target(path)
        if any(is_same_file(target, one) for one in inputs):
            raise ValueError("it is an input, and would be lost")
        if by_suffix and looks_like_input(target):
            raise ValueError("it looks like an input, and would be lost")


def looks_like_input(path: File) -> bool:
    return Path(path).suffix.lower() in _INPUT_SUFFIXES and Path(path).expanduser().exists()


def is_same_file(*paths: File) -> bool:
    first, second = (os.path.realpath(os.path.expanduser(path)) for path in paths)  # noqa: PTH111
    try:
        return Path(first).samefile(second)
    except OSError:
        return first == second


def _copy_permissions(old: os.stat_result, draft: Path) -> None:
    mode = stat.S_IMODE(old.st_mode)
    if draft.stat().st_gid != old.st_gid:
        try:
            os.chown(draft, -1, old.st_gid)
        except OSError:
            mode &= ~stat.S_IRWXG
    # Some file systems have no permissions.
    with suppress(PermissionError):
        draft.chmod(mode)


def check_writable(path: File) -> None:
    """Raise now what `write` would raise later."""
    with _explained(path):
        target = _target(path)
        # Its name is as long as that of the draft.
        probe = target.with_name(f".{os.urandom(4).hex()}.{target.name}")
        probe.touch(exist_ok=False)
        probe.unlink()


def _target(path: File) -> Path:
    """Behind any link, since the draft takes the target's place."""
    if not isinstance(path, str | os.PathLike):
        raise ConfigError(f"A file's name is needed, not {type(path).__name__}.")
    given = Path(path).expanduser()
    if given.is_dir() or os.fspath(path).endswith(("/", os.sep)):
        raise ValueError("it is a folder")
    if given.exists() and not given.is_file():
        raise ValueError("it is not a plain file")
    if given.exists() and not os.access(given, os.W_OK):
        raise ValueError("it is read-only")
    if not (target := given.resolve()).parent.is_dir():
        raise ValueError(f"there is no folder {target.parent}")
    return target


@contextmanager
def _explained(path: File) -> Iterator[None]:
    try:
        yield
    except (OSError, RuntimeError, ValueError) as error:
        cause = getattr(error, "strerror", None) or str(error).removesuffix(".")
        raise ConfigError(f"{path} cannot be written: {cause}.") from None
