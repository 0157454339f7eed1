"""What a report says of its inputs and settings. Nothing is estimated."""

import dataclasses
import hashlib
from pathlib import Path

import pytest
import yaml
from statsmodels.datasets import macrodata

from boundedlab.data.downloads.cache import Download
from boundedlab.data.inputs import load
from boundedlab.data.sources import DOWNLOADS
from boundedlab.pipeline.provenance import changed_settings, described, settings_file
from boundedlab.pipeline.run import prepare

STUDY = "heuristic_switching"
RATES = b"date,FEDFUNDS\n2000-01-01,5.45\n2000-02-01,5.73\n2000-03-01,5.85\n"


@pytest.fixture(autouse=True)
def _elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def inputs(overlay, *names):
    plan = prepare({"studies": STUDY} | overlay).studies[STUDY]
    located = {name: one for task in plan.tasks.values() for name, one in task.series.items()}
    read = {name: dataclasses.asdict(load(name, located[name])[1]) for name in names or located}
    return described(plan, read)


def test_a_stand_ins_checksum_can_be_made_as_described():
    rate = inputs({}, "FEDFUNDS")["FEDFUNDS"]
    assert rate["reading"] == "dataset macrodata, column tbilrate"
    assert "little-endian 64-bit floats" in rate["checksum_of"]
    values = macrodata.load_pandas().data["tbilrate"].to_numpy("<f8")
    assert rate["sha256"] == hashlib.sha256(values.tobytes()).hexdigest()
    assert "December 2009" in rate["vintage"]


def test_a_reference_file_has_its_vintage_and_its_publishers_address(data_folder):
    found = inputs({"data": str(data_folder)})
    assert found["GDPC1_2019"]["vintage"].startswith("29 August 2019")
    assert found["FEDFUNDS"]["addresses"] == ["https://fred.stlouisfed.org/series/FEDFUNDS"]
    assert found["FEDFUNDS"]["checksum_of"] == "the whole file FEDFUNDS.csv"
    assert not any(one["vintage"].startswith("Not known") for one in found.values())
    assert str(data_folder) not in str(found)


def test_a_users_file_takes_neither_the_vintage_nor_the_address_of_the_one_it_replaces(tmp_path):
    (file := tmp_path / "rates.csv").write_bytes(RATES)
    rate = inputs({"sources": {"FEDFUNDS": {"file": str(file)}}}, "FEDFUNDS")["FEDFUNDS"]
    assert rate["vintage"].startswith("Not known")
    assert rate["addresses"] == []
    assert str(tmp_path) not in str(rate)


@pytest.mark.parametrize(
    ("query", "vintage"),
    [
        ("vintage_date=2020-03-04", "As it stood on 2020-03-04, downloaded on 2"),
        ("realtime_start=2020-03-04&realtime_end=2020-03-04", "As it stood on 2020-03-04, down"),
        ("id=FEDFUNDS", "The latest, downloaded on 2"),
    ],
)
def test_a_download_has_the_address_and_vintage_that_were_asked_for(query, vintage):
    download = Download(file="fred/FEDFUNDS.csv", sources=[], origins=[], required=True)
    download.path.parent.mkdir(parents=True)
    download.store(RATES, f"https://me:secret@mirror.invalid/series?{query}")
    rate = inputs({"data": "download"}, "FEDFUNDS")["FEDFUNDS"]
    assert rate["vintage"].startswith(vintage)
    assert rate["addresses"] == [f"https://mirror.invalid/series?{query}"]

    (DOWNLOADS / "fred/FEDFUNDS.csv").write_bytes(RATES + b"2000-04-01,6.02\n")
    by_hand = inputs({"data": "download"}, "FEDFUNDS")["FEDFUNDS"]
    assert by_hand["vintage"].startswith("Not known")


def test_the_settings_file_plans_the_same_run_and_changes_are_named():
    run = prepare({"seed": 7, STUDY: {"us": {"runs": 2}}})
    for name, plan in run.studies.items():
        again = prepare(yaml.safe_load(settings_file(run, name)))
        assert again.studies == {name: plan}
        assert changed_settings(plan) == ({"us.runs": "2"} if name == STUDY else {})


def test_a_users_chapter_lists_its_settings_without_their_folders(tmp_path, examples):
    (file := tmp_path / "rates.csv").write_bytes(RATES)
    chapter = {"model": str(examples / "garch.py"), "data": str(file), "options": {"starts": 2}}
    run = prepare({"models": {"mine": chapter}})
    assert changed_settings(run.studies["mine"])["options"] == "{starts: 2}"
    settings = yaml.safe_load(settings_file(run, "mine"))["models"]["mine"]
    assert (settings["model"], settings["data"]) == ("garch.py", ["rates.csv"])
    files = described(run.studies["mine"], {}).values()
    assert [one["sha256"] for one in files] == [
        hashlib.sha256(Path(name).read_bytes()).hexdigest() for name in (chapter["model"], file)
    ]
