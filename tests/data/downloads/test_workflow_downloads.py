from pathlib import Path

import pytest
from loopback.server import PAGE, send

from boundedlab.data.downloads.cache import record_path
from boundedlab.errors import ConfigError
from boundedlab.fingerprint import import_closure
from boundedlab.pipeline.config import load_config
from boundedlab.pipeline.plan import OTHER_SETTINGS, PlannedTask, plan_study
from boundedlab.pipeline.run import prepare
from boundedlab.results import Results

STUDY = "heuristic_switching"
DOWNLOADS = Path("results/downloads")


def sample_task(config, study=STUDY):
    loaded = load_config(config)
    return plan_study(study, loaded.studies[study], loaded.options).tasks["sample"]


@pytest.fixture
def config(network):
    return {"data": "download", "studies": STUDY, "downloads": network}


def test_every_shipped_source_can_be_downloaded(config):
    options = load_config(config).options
    assert [name for name, source in options.sources.items() if not source.download] == []
    origins = [source.download for source in options.sources.values()]
    named = {name for origin in origins for name in (origin.published, origin.otherwise)}
    assert named - {None} == set(options.downloads.published)
    assert [origin.fred for origin in origins if origin.fred and not origin.vintage] == []


def test_a_users_series_inherits_no_vintage_and_no_second_address(config):
    sources = {
        "FEDFUNDS": {"download": {"fred": "DFF"}},
        "GDPC1": {"download": {"fred": "GDPC1", "starts_by": "1960-01-01"}},
        "awm_YER": {"download": {"published": None, "fred": "CLVMEURSCAB1GQEA19"}},
    }
    found = load_config(config | {"sources": sources}).options.sources
    assert found["FEDFUNDS"].download.vintage is None
    assert found["GDPC1"].download.vintage is not None
    assert found["awm_YER"].download.otherwise is None


def test_neither_download_code_nor_addresses_decide_what_reruns(config, server):
    closure = import_closure("boundedlab.data.inputs", "boundedlab.data.sources")
    assert not [module for module in closure if module.startswith("boundedlab.data.downloads")]
    network = config["downloads"]
    addresses = network["addresses"] | {"fred_csv": f"{server.url}/moved"}
    moved = config | {
        "downloads": network | {"addresses": addresses, "timeout": 1},
        "sources": {"FEDFUNDS": {"download": {"starts_by": "1960-01-01"}}},
    }
    assert (sample_task(moved).key, sample_task(moved).caveats) == (sample_task(config).key, [])


def test_another_vintage_is_fetched_anew_and_is_not_comparable(config):
    other = config | {"sources": {"GDPC1_2019": {"download": {"vintage": "2024-01-01"}}}}
    assert sample_task(other).caveats == [OTHER_SETTINGS]
    file = "fred/vintages/GDPC1_2019-08-29.csv"
    assert len({prepare(one).downloads.files[file].identity for one in (config, other)}) == 2


@pytest.mark.parametrize(
    ("download", "cause"),
    [({"yahoo": "^GSPC"}, "exactly one of"), ({"fred": "FED FUNDS&x=1"}, "should match pattern")],
)
def test_a_faulty_origin_is_named(config, download, cause):
    with pytest.raises(ConfigError, match=cause):
        load_config(config | {"sources": {"FEDFUNDS": {"download": download}}})


def test_a_job_goes_without_an_optional_series_that_did_not_arrive(config):
    task = sample_task(config).model_copy(update={"optional_series": ["FEDFUNDS"]})
    assert set(task.series) - set(
        PlannedTask.model_validate_json(task.model_dump_json()).series
    ) == {"FEDFUNDS"}
    (DOWNLOADS / "fred").mkdir(parents=True)
    (DOWNLOADS / "fred/FEDFUNDS.csv").touch()
    assert "FEDFUNDS" in PlannedTask.model_validate_json(task.model_dump_json()).series


@pytest.mark.full
@pytest.mark.workflow
def test_one_source_fails_then_comes_by_hand_and_a_rerun_needs_no_network(
    workflow, tmp_path, server, config, monkeypatch
):
    key = "0123456789abcdef0123456789abcdef"
    monkeypatch.setenv("FRED_API_KEY", key)
    task = sample_task(config)
    target = str(task.output(1))
    server.faults["FEDFUNDS"] = [send(PAGE, 502)]

    output = workflow(tmp_path, config, target, "--cores", "1")
    assert f"{STUDY} is incomplete, and its exhibits say where. Needs fred/FEDFUNDS.csv" in output
    by_hand = DOWNLOADS / "fred/FEDFUNDS.csv"
    assert f"save it as: {by_hand.resolve()}" in "\n".join(output.splitlines()[-12:])
    assert "Traceback" not in output
    assert (DOWNLOADS / "fred/CPIAUCSL.csv").is_file()
    assert (DOWNLOADS / "fred/vintages/GDPC1_2019-08-29.csv").is_file()

    by_hand.write_text((DOWNLOADS / "fred/CPIAUCSL.csv").read_text().replace(",", "\t"))
    server.requests.clear()
    config["downloads"]["addresses"]["fred_api"] = f"{server.url}/moved"
    output += workflow(tmp_path, config | {"run": "again"}, target, "download")
    assert server.requests == []
    assert len(Results(task.outputs).table("sample")) == 260
    assert "Nothing to be done" in workflow(tmp_path, config, target, "download")

    before = by_hand.read_bytes(), record_path(by_hand).read_bytes()
    output += workflow(tmp_path, config, "download", "--forceall", succeeds=False)
    assert len(server.asked("CPIAUCSL")) == 1
    assert (by_hand.read_bytes(), record_path(by_hand).read_bytes()) == before
    assert "The copy from before is kept." in output
    assert "is kept" in workflow(tmp_path, config, "data", "--forceall", succeeds=False)

    files = [file.read_bytes() for file in tmp_path.rglob("*") if file.is_file()]
    assert key.encode() not in b"".join([output.encode(), *files])


@pytest.mark.full
@pytest.mark.workflow
def test_a_study_goes_on_without_an_optional_series(workflow, tmp_path, server, config):
    study = "cognitive_discounting"
    lean = {"gap": ["cbo"], "prices": ["deflator"]}
    config |= {"studies": study, study: {"chart": {"choices": lean}}}
    task = sample_task(config, study)
    server.faults["laubach_williams"] = [send(PAGE)]
    output = workflow(tmp_path, config, str(task.output(1)), "--cores", "1")
    assert "Laubach_Williams_current_estimates.xlsx could not be downloaded" in output
    columns = Results(task.outputs).table("ingredients").columns
    assert ("cbo" in columns, "laubach_williams" in columns) == (True, False)
