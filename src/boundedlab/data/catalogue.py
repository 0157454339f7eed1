"""The series that studies can ask for, and where each is found under a choice of data."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from boundedlab.data.reading.options import ReadOptions
from boundedlab.errors import ConfigError, MissingDataError
from boundedlab.settings import Section

DOWNLOADS = Path("results/downloads")


class StandIn(Section):
    """A real series that a dependency ships, used in place of the paper's."""

    dataset: Literal["macrodata", "sp500", "nasdaq"]
    column: str
    divided_by: str | None = None
    description: str


class Source(ReadOptions):
    """One input series, and how to read its file."""

    title: str
    file: str
    """Its path inside a data folder. An absolute path is used under every choice of data."""
    column: str | None = None
    """The column to read, where the file has several."""
    publisher: str = ""
    page: str = ""
    """Where a person can get the file."""
    redistributable: bool = False
    stand_in: StandIn | None = None

    @property
    def reading(self) -> dict[str, object]:
        """The reading options that are set."""
        return self.model_dump(include=set(ReadOptions.model_fields), exclude_none=True)


@dataclass(frozen=True)
class Located:
    """A source and the file that holds it. Without a file, the stand-in is used."""

    source: Source
    path: Path | None


def locate(source: Source, data: str) -> Located:
    if Path(source.file).is_absolute():
        if not Path(source.file).is_file():
            raise ConfigError(f"{source.title}: the file {source.file} does not exist.")
        return Located(source, Path(source.file))
    if data == "download":
        return Located(source, DOWNLOADS / source.file)
    if data == "bundled":
        if source.stand_in:
            return Located(source, None)
    elif (Path(data) / source.file).is_file():
        return Located(source, Path(data) / source.file)
    origin = f", from {source.page}" if source.page else ""
    raise MissingDataError(f"Needs {source.file} in a data folder: {source.title}{origin}.")
