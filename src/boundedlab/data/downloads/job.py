"""The job that fetches one file of the run's plan: `job FILE`."""

import sys
from pathlib import Path
from urllib.parse import urlsplit

import pandas as pd
import tenacity

from boundedlab.data.downloads import fred
from boundedlab.data.downloads.cache import PLAN, Download, Downloads
from boundedlab.data.downloads.settings import Network
from boundedlab.data.downloads.transport import (
    Throttle,
    TransientError,
    UnreachableError,
    get,
    whole_table,
)
from boundedlab.data.inputs import read_source
from boundedlab.data.sources import Origin
from boundedlab.errors import DataError
from boundedlab.files import write_text


def download(wanted: Download, network: Network) -> None:
    """Fetch, check and store the file. Only the failure of a required one is an error."""
    try:
        content, address = _first_sound_edition(wanted, network)
    except DataError as error:
        wanted.go_without(str(error))
        message = _advice(wanted, network, error)
        write_text(wanted.failure, f"{message}\n")
        if wanted.required:
            raise DataError(message) from None
        print(f"warning: {message}", file=sys.stderr)
    else:
        wanted.store(content, address)
        wanted.failure.unlink(missing_ok=True)


def _first_sound_edition(wanted: Download, network: Network) -> tuple[bytes, str]:
    faults = []
    for published in _editions(wanted) or [""]:
        try:
            content, address = _retrying(wanted, network)(_fetch, wanted, published, network)
            _validate(content, wanted)
        except DataError as error:
            is_retried = isinstance(error, TransientError) and network.attempts > 1
            faults.append(
                f" in {network.attempts} attempts: {error}" if is_retried else f": {error}"
            )
        else:
            return content, address
    raise DataError("could not be downloaded" + " Nor could another edition".join(faults))


def _editions(wanted: Download) -> list[str]:
    """The names of a published file's addresses, in the order in which they are tried."""
    names = [name for origin in wanted.origins for name in (origin.published, origin.otherwise)]
    return list(dict.fromkeys(filter(None, names)))


def _retrying(wanted: Download, network: Network) -> tenacity.Retrying:
    def announce(state: tenacity.RetryCallState) -> None:
        assert state.outcome
        print(
            f"{wanted.file}: {state.outcome.exception()} Attempt {state.attempt_number + 1} of "
            f"{network.attempts} follows in {state.upcoming_sleep:g} s.",
            file=sys.stderr,
        )

    def wait(state: tenacity.RetryCallState) -> float:
        seconds = tenacity.wait_exponential(network.backoff, network.longest_wait)(state)
        # The long waits outlast a server's limit. A machine that is offline need not sit them out.
        is_offline = state.outcome and isinstance(state.outcome.exception(), UnreachableError)
        return seconds / 5 if is_offline else seconds

    return tenacity.Retrying(
        retry=tenacity.retry_if_exception_type(TransientError),
        stop=tenacity.stop_after_attempt(network.attempts),
        wait=wait,
        before_sleep=announce,
        reraise=True,
    )


def _fetch(wanted: Download, published: str, network: Network) -> tuple[bytes, str]:
    """A published file as it comes; series from FRED or Yahoo as the columns of a CSV file."""
    if published:
        url = network.published[published]
        throttle = Throttle(str(urlsplit(url).hostname), network)
        return whole_table(get(url, throttle)), url
    columns, addresses = {}, []
    for source, origin in zip(wanted.sources, wanted.origins, strict=True):
        name = source.column or _column_name(origin)
        if name not in columns:
            series, address = _fetch_series(origin, network)
            columns[name] = series.groupby(level=0).last()
            addresses.append(address)
    table = pd.DataFrame(columns).sort_index().rename_axis("date")
    return table.to_csv(lineterminator="\n").encode(), " ".join(addresses)


def _fetch_series(origin: Origin, network: Network) -> tuple[pd.Series, str]:
    if origin.fred:
        return fred.fetch(origin.fred, origin.vintage, network)
    # yfinance takes a second to load.
    from boundedlab.data.downloads import yahoo

    assert origin.yahoo
    return yahoo.fetch(origin.yahoo, network)


def _column_name(origin: Origin) -> str:
    if origin.vintage:
        return f"{origin.fred}_{origin.vintage:%Y%m%d}"
    return origin.fred or "close"


def _validate(content: bytes, wanted: Download) -> None:
    """Read every series from the content, just as the tasks will."""
    for source, origin in zip(wanted.sources, wanted.origins, strict=True):
        series, _ = read_source(source, Path("the reply"), content)
        dates = pd.DatetimeIndex(series.dropna().index).date
        if origin.starts_by and dates[0] > origin.starts_by:
            raise DataError(
                f"{series.name} starts on {dates[0]}, but is needed from {origin.starts_by}."
            )
        if origin.runs_to and dates[-1] < origin.runs_to:
            raise DataError(
                f"{series.name} ends on {dates[-1]}, but is needed up to {origin.runs_to}."
            )


def _advice(wanted: Download, network: Network, error: DataError) -> str:
    places = [source.page for source in wanted.sources]
    places += [network.published[name] for name in _editions(wanted)]
    for origin in wanted.origins:
        places.append(fred.csv_address(origin.fred, origin.vintage, network) if origin.fred else "")
        places.append(f"Yahoo Finance ({origin.yahoo})" if origin.yahoo and not places[0] else "")
    if wanted.path.is_file():
        meanwhile = "The copy from before is kept."
    elif wanted.required:
        meanwhile = "The exhibits that rest on it say 'needs data'. The next run tries again."
    else:
        meanwhile = (
            "It is optional, so the run goes on without it. To try again, delete "
            f"{wanted.record} and run the target 'download'."
        )
    return (
        f"{wanted.file} {error}\n"
        f"  Fetch by hand: {'; '.join(source.title for source in wanted.sources)}\n"
        f"  from: {' or '.join(filter(None, dict.fromkeys(places)))}\n"
        f"  and save it as: {wanted.path.resolve()}\n"
        f"  {meanwhile}"
    )


if __name__ == "__main__":
    plan = Downloads.model_validate_json(PLAN.read_bytes())
    try:
        download(plan.files[sys.argv[1]], plan.network)
    except DataError as failure:
        # The record tells the tasks, and the run goes on to report what it can.
        print(f"warning: {failure}", file=sys.stderr)
