"""Downloaded files and the record beside each: its source, date and checksum.

Tasks wait for the record, not the file. Snakemake therefore never deletes a data file, and a
series can fail without failing its job.
"""

import datetime
import hashlib
import re
from collections.abc import Collection
from pathlib import Path

from filelock import FileLock
from pydantic import BaseModel, ValidationError

from boundedlab.data.downloads.settings import Network
from boundedlab.data.sources import DOWNLOADS, Origin, Source
from boundedlab.errors import ConfigError, suggestion
from boundedlab.files import atomic, write_text
from boundedlab.fingerprint import checksum, digest

PLAN = DOWNLOADS / "plan.json"
RECORD_SUFFIX = ".record.json"
BY_HAND = "put here by hand"


def record_path(file: Path) -> Path:
    return file.with_name(file.name + RECORD_SUFFIX)


class DownloadRecord(BaseModel):
    source: str
    """The address, without any key."""
    date: datetime.datetime
    sha256: str | None
    """None if the file could not be fetched."""
    failure: str = ""
    """Why not."""
    identity: str = ""
    """Of the series that were asked for. Empty for a file that was put here by hand."""


def read_record(file: Path) -> DownloadRecord | None:
    try:
        return DownloadRecord.model_validate_json(record_path(file).read_bytes())
    except (FileNotFoundError, ValidationError):
        return None


class Download(BaseModel):
    """One file of a run."""

    file: str
    sources: list[Source]
    """Every source that reads the file, whether or not this run needs it."""
    origins: list[Origin]
    """Those of the sources, in the same order."""
    required: bool

    @property
    def path(self) -> Path:
        return DOWNLOADS / self.file

    @property
    def record(self) -> Path:
        return record_path(self.path)

    @property
    def failure(self) -> Path:
        """Holds the message of the last attempt, if that failed."""
        return self.path.with_name(f"{self.path.name}.failure.txt")

    @property
    def identity(self) -> str:
        """Changes with the series asked for, but not with where they come from."""
        return digest(sorted({str(origin.identity) for origin in self.origins}))

    @property
    def request(self) -> str:
        """Changes when the file is to be asked for again."""
        return self.identity + (self._retries.read_text() if self._retries.is_file() else "")

    @property
    def _retries(self) -> Path:
        return self.path.with_name(f"{self.path.name}.retries")

    def store(self, content: bytes, address: str) -> None:
        sha256 = hashlib.sha256(content).hexdigest()
        with self._lock():
            with atomic(self.path) as draft:
                draft.write_bytes(content)
            # An unchanged record lets Snakemake see that no task needs to run again.
            record = read_record(self.path)
            if not record or record.sha256 != sha256 or record.identity not in ("", self.identity):
                self._write_record(address, sha256, identity=self.identity)

    def go_without(self, failure: str = "") -> None:
        with self._lock():
            record = read_record(self.path)
            # A copy of another series or vintage must not pass for the one that was asked for.
            if record and record.identity not in ("", self.identity) and self.path.is_file():
                self.path.replace(self.path.with_name(f"{self.path.name}.old"))
            if not self.path.is_file():
                self._write_record("not fetched", None, failure=failure)

    def reconcile(self) -> None:
        """Bring the record into line with a file that a person added, replaced or removed."""
        if not self.path.parent.is_dir():
            return
        with self._lock():
            record = read_record(self.path)
            if self.path.is_file():
                if record is None or record.sha256 != checksum(self.path):
                    self._write_record(BY_HAND, checksum(self.path))
                    self.failure.unlink(missing_ok=True)
            elif record is None or record.sha256 is not None or self.required:
                if record and record.sha256 is None:
                    # Snakemake remakes no missing record while the report on it is up to date.
                    with self._retries.open("a") as tally:
                        tally.write("+")
                self.record.unlink(missing_ok=True)

    def _lock(self) -> FileLock:
        DOWNLOADS.mkdir(parents=True, exist_ok=True)
        return FileLock(DOWNLOADS / ".lock")

    def _write_record(self, source: str, sha256: str | None, **details: str) -> None:
        now = datetime.datetime.now(datetime.UTC).replace(microsecond=0)
        record = DownloadRecord(source=source, date=now, sha256=sha256, **details)
        write_text(self.record, record.model_dump_json(indent=1) + "\n")


class Downloads(BaseModel):
    """All that the download jobs of a run need to know."""

    network: Network
    files: dict[str, Download]

    def failures(self) -> str:
        """The messages again, for the end of a run, where they will be seen."""
        paths = [download.failure for download in self.files.values()]
        return "".join(path.read_text(encoding="utf-8") for path in paths if path.is_file())

    @property
    def complete(self) -> bool:
        """Whether the last attempt at every file that a task needs succeeded."""
        return not any(one.required and one.failure.is_file() for one in self.files.values())


def plan_downloads(
    needs: dict[Path, bool], sources: Collection[Source], network: Network
) -> Downloads:
    """`needs` says of each file whether some task cannot do without it."""
    files = {}
    for path, required in needs.items():
        readers = [one for one in sources if DOWNLOADS / one.file == path and one.download]
        download = Download(
            file=path.relative_to(DOWNLOADS).as_posix(),
            sources=readers,
            origins=[one.download for one in readers if one.download],
            required=required,
        )
        _check_origins(download, network)
        download.reconcile()
        if readers:
            files[download.file] = download
    return Downloads(network=network, files=files)


def _check_origins(download: Download, network: Network) -> None:
    if download.origins and not re.fullmatch(r"(\w[\w .-]*/)*\w[\w .-]*", download.file):
        raise ConfigError(f"'{download.file}' cannot name a download; use one like fred/GDP.csv.")
    names = {origin.published for origin in download.origins}
    if len(names) > 1:
        raise ConfigError(f"The sources that read {download.file} disagree on where it comes from.")
    for name in filter(None, [*names, *(origin.otherwise for origin in download.origins)]):
        if name not in network.published:
            hint = suggestion(name, network.published)
            raise ConfigError(f"config key 'downloads.published' has no address '{name}'. {hint}")
