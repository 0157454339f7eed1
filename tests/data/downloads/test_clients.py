import datetime
import hashlib
import json
import socket
import subprocess
import sys
import traceback
from itertools import pairwise
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest
import tenacity
import yaml
from loopback import server as replies
from loopback.server import DAYS, MONTHS, PAGE, Server, observations, send, sound, too_many, values

from boundedlab.data.downloads.cache import plan_downloads
from boundedlab.data.downloads.job import download
from boundedlab.data.downloads.settings import Network
from boundedlab.data.reader import read_series
from boundedlab.data.sources import DOWNLOADS, Source
from boundedlab.errors import DataError
from boundedlab.pipeline.config import CONFIG

KEY = "0123456789abcdef0123456789abcdef"
FILE = DOWNLOADS / "some" / "series.csv"
RECORD = DOWNLOADS / "some" / "series.csv.record.json"
TABLE = b",YER,STN\n" + b"".join(b"%dQ1,%d,4.25\n" % (1950 + n, 700 + n) for n in range(70))
CLIENTS = {
    "csv": ("GDP", {"fred": "GDP"}),
    "api": ("GDP", {"fred": "GDP"}),
    "yahoo": ("^N225", {"yahoo": "^N225"}),
    "published": ("awm18", {"published": "awm18"}),
}


@pytest.fixture
def fetch(server, network, monkeypatch):
    server.files["awm18"] = TABLE

    def fetch(client, required=True, origin=None, **settings):
        if client == "api":
            monkeypatch.setenv("FRED_API_KEY", f" {KEY}\n")
        if client == "yahoo":
            # yfinance remembers replies for as long as the process lives.
            from yfinance.data import SingletonMeta

            SingletonMeta._instances.clear()
        source = Source(
            title="A series",
            file="some/series.csv",
            column="YER" if client == "published" else None,
            page="the publisher's page",
            download=CLIENTS[client][1] | (origin or {}),
        )
        plan = plan_downloads({FILE: required}, [source], Network(**network | settings))
        download(plan.files[source.file], plan.network)
        return read_series(FILE, source.column) if FILE.exists() else None

    return fetch


def test_the_guard_refuses_another_server():
    with Server() as other:
        address = ("127.0.0.1", other.server_port)
        with pytest.raises(RuntimeError, match="no connection"):
            socket.create_connection(address)
        code = f"import socket; socket.socket().connect({address})"
        child = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
        assert "no connection" in child.stderr


@pytest.mark.parametrize("client", ["csv", "api"])
def test_fred_is_stored_with_source_date_and_checksum(fetch, server, client):
    series = fetch(client)
    assert list(series.index) == list(MONTHS)
    assert list(series) == list(values(len(MONTHS)))
    assert [query.get("api_key") for query in server.asked("GDP")] == [
        KEY if client == "api" else None
    ]
    record = json.loads(RECORD.read_text())
    assert record["sha256"] == hashlib.sha256(FILE.read_bytes()).hexdigest()
    assert record["source"].startswith(server.url)
    age = datetime.datetime.now(datetime.UTC) - datetime.datetime.fromisoformat(record["date"])
    assert abs(age) < datetime.timedelta(hours=1)


def test_yahoo_gives_unadjusted_closes_by_the_dates_of_the_exchange(fetch, server):
    series = fetch("yahoo")
    assert list(series.index) == list(DAYS)
    assert list(series) == list(values(len(DAYS)))
    paths = {path for _, path, _ in server.requests}
    assert paths > {"/fc.yahoo.com", "/query1.finance.yahoo.com/v1/test/getcrumb"}


def test_yahoos_repeated_closes_stay_and_its_empty_days_are_not_filled(fetch, server):
    closes = pd.Series([5356.3, 5356.3, None, 5400.01, 5390.0], DAYS[:5])
    server.series["^N225", None] = closes
    assert fetch("yahoo").dropna().to_dict() == closes.dropna().to_dict()


@pytest.mark.parametrize("client", CLIENTS)
def test_only_a_timeout_of_fred_names_the_key(fetch, server, client):
    server.faults[CLIENTS[client][0]] = [replies.hang]
    with pytest.raises(DataError, match="no complete reply") as failure:
        fetch(client, timeout=0.1, attempts=1)
    assert ("FRED_API_KEY" in str(failure.value)) == (client in ("csv", "api"))
    assert ("set FRED_API_KEY" in str(failure.value)) == (client == "csv")


def test_another_edition_is_asked_for_only_if_the_first_fails(fetch, server):
    origin = {"otherwise": "awm"}
    server.files["awm"] = TABLE.replace(b",700,", b",699,")
    assert fetch("published", origin=origin).iloc[0] == 700
    assert not server.asked("awm")
    server.faults["awm18"] = [send(PAGE)]
    assert fetch("published", origin=origin).iloc[0] == 699
    assert json.loads(RECORD.read_text())["source"] == f"{server.url}/awm"
    server.faults["awm"] = [send(PAGE, 404)]
    with pytest.raises(DataError, match=r"web page.*another edition: the server answered 404"):
        fetch("published", origin=origin)


def test_a_copy_of_another_vintage_does_not_pass_for_one_that_fails(fetch, server):
    fetch("csv", origin={"vintage": "2019-08-29"})
    server.faults["GDP"] = [send(PAGE, 404)]
    assert fetch("csv", required=False, origin={"vintage": "2024-01-01"}) is None
    assert "404" in json.loads(RECORD.read_text())["failure"]


def test_a_published_file_is_kept_byte_for_byte(fetch):
    fetch("published")
    assert FILE.read_bytes() == TABLE


def test_a_vintage_is_pinned(fetch, server):
    assert fetch("csv", origin={"vintage": "2019-08-29"}).name == "GDP_20190829"
    assert server.requests[-1][1:] == (
        "/alfredgraph.csv",
        {"id": "GDP", "vintage_date": "2019-08-29"},
    )
    fetch("api", origin={"vintage": "2019-08-29"})
    query = server.asked("GDP")[-1]
    assert query["realtime_start"] == query["realtime_end"] == "2019-08-29"


@pytest.mark.parametrize("header", ["GDP", "GDP_20250101"])
def test_an_ignored_vintage_is_refused(fetch, server, header):
    server.faults["GDP"] = [send(f"observation_date,{header}\n2019-01-01,5\n".encode())]
    with pytest.raises(DataError, match="not the vintage of 2019-08-29"):
        fetch("csv", origin={"vintage": "2019-08-29"})


@pytest.mark.parametrize(("vintage", "value"), [("2019-06-15", 2), (None, 3)])
def test_of_several_revisions_the_one_in_force_counts(fetch, server, vintage, value):
    known = {2: "2019-05-30", 3: "2019-06-27", 1: "2019-04-26"}
    rows = [("2019-01-01", revision, day) for revision, day in known.items()]
    server.faults["GDP"] = [send(observations(rows))]
    assert list(fetch("api", origin={"vintage": vintage})) == [value]


def test_of_several_vintages_in_a_table_the_one_in_force_counts(fetch, server):
    table = b"DATE,GDP_20190426,GDP_20190530,GDP_20190627\n2019-01-01,1,2,3\n"
    server.faults["GDP"] = [send(table)]
    assert list(fetch("csv", origin={"vintage": "2019-06-15"})) == [2]


@pytest.mark.parametrize("client", CLIENTS)
@pytest.mark.parametrize("fault", [too_many(), send(PAGE, 502), replies.cut_off])
def test_a_passing_fault_is_retried(fetch, server, client, fault):
    name = CLIENTS[client][0]
    server.faults[name] = [fault, fault, sound]
    assert len(fetch(client)) > 60
    assert len(server.asked(name)) == 3


@pytest.mark.parametrize("client", CLIENTS)
@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (too_many(), "in 3 attempts: the server answered 429"),
        (send(PAGE, 502), "in 3 attempts: the server answered 502"),
        (send(PAGE, 404), "downloaded: the server answered 404"),
        (send(PAGE), "web page"),
        (send(b""), "empty|not FRED's XML|cut off"),
        (send(b"observation_date,GDP\n"), "no rows|not FRED's XML|cut off"),
        (replies.cut_off, "cut off"),
        (replies.cut_off_unannounced, "cut off"),
        (replies.page_halfway, "cut off|web page"),
    ],
)
def test_a_lasting_fault_keeps_the_old_file_and_says_what_to_do(
    fetch, server, client, fault, cause
):
    fetch(client)
    before = FILE.read_bytes(), RECORD.read_bytes()
    server.faults[CLIENTS[client][0]] = [fault]
    with pytest.raises(DataError, match=cause) as failure:
        fetch(client)
    assert (FILE.read_bytes(), RECORD.read_bytes()) == before
    assert "from: the publisher's page" in str(failure.value)
    assert f"save it as: {FILE.resolve()}" in str(failure.value)
    assert len(server.asked(CLIENTS[client][0])) <= 1 + 3


@pytest.mark.parametrize("client", CLIENTS)
@pytest.mark.parametrize("fault", [replies.hang, replies.trickle])
def test_a_reply_that_does_not_end_is_given_up(fetch, server, client, fault):
    server.faults[CLIENTS[client][0]] = [fault]
    with pytest.raises(DataError, match=r"no complete reply came within 0\.3 s"):
        fetch(client, timeout=0.3, attempts=1)
    assert not FILE.exists()


@pytest.mark.parametrize("client", CLIENTS)
def test_a_series_that_covers_too_little_is_refused(fetch, client):
    with pytest.raises(DataError, match=r"starts on (1950|2013)-01-01, but is needed from 1947"):
        fetch(client, origin={"starts_by": "1947-01-01"})
    with pytest.raises(DataError, match="but is needed up to 2022-01-01"):
        fetch(client, origin={"runs_to": "2022-01-01"})
    assert not FILE.exists()


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (observations([]), "no observations"),
        (observations([("2019-01-01", 1, "2020-01-01")], count=9), "1 of 9 observations"),
        (observations([("2019-01-01", "1.2.3", "2020-01-01")]), "date or its value"),
    ],
)
def test_incomplete_observations_are_refused(fetch, server, body, cause):
    server.faults["GDP"] = [send(body)]
    with pytest.raises(DataError, match=cause):
        fetch("api")


@pytest.mark.parametrize(
    "fault",
    [
        sound,
        send(f'<error code="400" message="The key {KEY} is not registered."/>'.encode(), 400),
        send(f"<html><title>{'x' * 60} {KEY}</title></html>".encode()),
        send(KEY.encode(), 502),
        replies.cut_off,
        lambda handler, body: None,
    ],
)
def test_the_key_reaches_no_message_and_no_file(fetch, server, capfd, fault):
    server.faults["GDP"] = [fault]
    told = ""
    try:
        fetch("api")
    except DataError as error:
        told = "".join(traceback.format_exception(error))
    assert server.asked("GDP")[0]["api_key"] == KEY
    files = [file.read_text() for file in Path().rglob("*") if file.is_file()]
    assert KEY[:8] not in "".join([told, *capfd.readouterr(), *files])


def test_the_reason_for_a_refusal_is_passed_on_without_a_retry(fetch, server):
    server.faults["GDP"] = [send(b'<error code="400" message="No such\nseries."/>', 400)]
    with pytest.raises(DataError, match="400 Bad Request: No such series"):
        fetch("api")
    assert len(server.requests) == 1


def gaps(server):
    return [b - a for a, b in pairwise(sorted(moment for moment, _, _ in server.requests))]


def test_waits_double_and_heed_the_server_within_a_limit(fetch, server):
    server.faults["GDP"] = [send(PAGE, 502), send(PAGE, 502), too_many(86_400), sound]
    fetch("csv", backoff=0.05, attempts=4, longest_wait=0.4)
    assert all(gap >= least for gap, least in zip(gaps(server), [0.05, 0.1, 0.4], strict=True))


def test_the_throttle_holds_across_processes(server, network):
    code = (
        "import sys\n"
        "from boundedlab.data.downloads.settings import Network\n"
        "from boundedlab.data.downloads.transport import Throttle, get\n"
        "print(flush=True); input()\n"
        "for _ in range(2):\n"
        "    get(sys.argv[1], Throttle('one', Network.model_validate_json(sys.argv[2])))"
    )
    command = [sys.executable, "-c", code, server.url, json.dumps(network | {"interval": 0.3})]
    jobs = [subprocess.Popen(command, stdin=-1, stdout=-1, text=True) for _ in range(3)]
    for job in jobs:
        job.stdout.readline()
    started = datetime.datetime.now().timestamp()
    for job in jobs:
        print(file=job.stdin, flush=True)
    assert [job.communicate() and job.returncode for job in jobs] == [0, 0, 0]
    arrivals = sorted(moment - started for moment, _, _ in server.requests)
    assert len(arrivals) == 6
    assert all(arrival >= 0.3 * turn for turn, arrival in enumerate(arrivals))


def test_an_optional_file_may_fail_and_be_added_by_hand(fetch, server, network, capsys):
    server.faults["GDP"] = [send(PAGE, 404)]
    assert fetch("csv", required=False) is None
    assert "optional" in capsys.readouterr().err
    assert json.loads(RECORD.read_text())["sha256"] is None

    # Once a task cannot do without it, the failure no longer counts as done.
    plan_downloads({FILE: True}, [], Network(**network))
    assert not RECORD.exists()

    FILE.write_bytes(TABLE)
    plan_downloads({FILE: True}, [], Network(**network))
    record = json.loads(RECORD.read_text())
    assert record["source"] == "put here by hand"
    assert record["sha256"] == hashlib.sha256(TABLE).hexdigest()


def test_a_refused_crumb_is_not_kept_and_does_not_end_the_download(fetch, server):
    server.faults["getcrumb"] = [too_many(), too_many(), sound]
    assert list(fetch("yahoo")) == list(values(len(DAYS)))
    assert {query.get("crumb") for query in server.asked("^N225")} <= {"crumb", None}


def test_the_shipped_waits_outlast_a_limit_of_one_minute(fetch, server, monkeypatch):
    shipped = yaml.safe_load((CONFIG / "config.yaml").read_text())["downloads"]
    waits = []
    monkeypatch.setattr(tenacity.nap, "time", SimpleNamespace(sleep=waits.append))
    server.faults["GDP"] = [too_many()]
    with pytest.raises(DataError, match="429"):
        fetch("api", **{key: shipped[key] for key in ("attempts", "backoff", "longest_wait")})
    assert sum(waits) > 60
