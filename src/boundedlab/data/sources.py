"""The series that studies can ask for, and where each is found under a choice of data."""

import datetime
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, Self

from pydantic import Field, model_validator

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


class Origin(Section):
    """Where `data=download` gets a series: from one of `fred`, `yahoo` and `published`."""

    fred: str | None = Field(None, pattern=r"^\w{1,40}$")
    """A series id."""
    vintage: datetime.date | None = None
    """Take the FRED series as it stood on this day."""
    yahoo: str | None = Field(None, pattern=r"^\^?\w[\w.=&-]{0,30}$")
    """A ticker, such as ^GSPC."""
    published: str | None = None
    """A whole file, by the name of its address under `downloads.published`."""
    otherwise: str | None = None
    """The name of the address of another edition, to be tried if `published` fails."""
    starts_by: datetime.date | None = None
    """A download whose first value is later is refused."""
    runs_to: datetime.date | None = None
    """A download whose last value is earlier is refused."""

    @model_validator(mode="after")
    def _one_service(self) -> Self:
        if sum(one is not None for one in (self.fred, self.yahoo, self.published)) != 1:
            raise ValueError("set exactly one of fred, yahoo and published")
        if self.vintage and not self.fred:
            raise ValueError("only a FRED series has a vintage")
        if self.otherwise and not self.published:
            raise ValueError("only a published file has another edition")
        return self

    @property
    def identity(self) -> tuple[object, ...]:
        """Which series it is, as against where it is kept."""
        return self.fred, self.vintage, self.yahoo


class Source(ReadOptions):
    """One input series, and how to read its file."""

    title: str
    file: str
    """Its path inside a data folder. One that is absolute, or starts with `./` for the working
    folder, is used under every choice of data."""
    editions: str | None = Field(None, pattern=r"^\w[\w ./?\[\]-]*(\*[\w ./?\[\]-]+)*\*?$")
    """A pattern for other editions in a data folder, of which the last by name serves if `file`
    is absent. Any edition may be a zip archive."""
    column: str | None = None
    """The column to read, where the file has several."""
    publisher: str = ""
    page: str = ""
    """Where a person can get the file."""
    redistributable: bool = False
    stand_in: StandIn | None = None
    # Excluded from dumps and so from the keys of tasks: a new address reruns nothing.
    download: Origin | None = Field(None, exclude=True)

    @property
    def is_own_file(self) -> bool:
        """Whether the file lies outside the data folder."""
        return Path(self.file).is_absolute() or self.file.startswith("./")

    @property
    def reading(self) -> dict[str, object]:
        """The reading options that are set."""
        return self.model_dump(include=set(ReadOptions.model_fields), exclude_none=True)


@dataclass(frozen=True)
class Located:
    """A source and the file that holds it. Without a file, the stand-in is used."""

    source: Source
    path: Path | None


def in_folder(source: Source, folder: Path) -> Path | None:
    editions = folder.glob(source.editions) if source.editions else []
    latest_first = sorted(editions, key=lambda path: path.name.casefold(), reverse=True)
    return next((path for path in [folder / source.file, *latest_first] if path.is_file()), None)


def locate(source: Source, data: str) -> Located:
    if source.is_own_file:
        if not Path(source.file).is_file():
            raise ConfigError(f"{source.title}: the file {source.file} does not exist.")
        return Located(source, Path(source.file))
    if data == "download":
        if source.download or (DOWNLOADS / source.file).is_file():
            return Located(source, DOWNLOADS / source.file)
    elif data == "bundled":
        if source.stand_in:
            return Located(source, None)
    elif path := in_folder(source, Path(data)):
        return Located(source, path)
    origin = f", from {source.page}" if source.page else ""
    folder = DOWNLOADS if data == "download" else "a data folder"
    raise MissingDataError(f"Needs {source.file} in {folder}: {source.title}{origin}.")
