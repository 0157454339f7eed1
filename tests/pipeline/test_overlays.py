"""A config overlay moves a study to another span or adds an index, and says that it did."""

import pkgutil

import pytest

from boundedlab.data.inputs import load
from boundedlab.pipeline.config import load_config, shipped_sources
from boundedlab.pipeline.context import Context
from boundedlab.pipeline.plan import OTHER_SETTINGS, plan_study
from boundedlab.report.exhibit import Evidence
from boundedlab.report.verdicts import Published

SPAN = {"sample": {"span": {"start": "1985Q1", "end": "2005Q4"}}}
OVERLAYS = {
    "heuristic_switching": SPAN,
    "animal_spirits": SPAN,
    "cognitive_discounting": SPAN,
    "lower_bound": SPAN | {"news": {"dates": ["2003Q1"]}},
}


def plan(study, overlay=None, **general):
    config = load_config({"studies": study, study: overlay or {}, **general})
    return plan_study(study, config.studies[study], config.options)


def run(task):
    series = {name: load(name, located)[0] for name, located in task.series.items()}
    settings = pkgutil.resolve_name(task.settings_type).model_validate(task.settings)
    return pkgutil.resolve_name(task.function)(settings, Context(task.seed, series=series))


def marked(planned):
    return {name for name, task in planned.tasks.items() if OTHER_SETTINGS in task.caveats}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Planning only needs the files to exist, and unlike stand-ins these carry no caveat."""
    folder = tmp_path_factory.mktemp("data")
    for source in shipped_sources().values():
        (folder / source["file"]).parent.mkdir(parents=True, exist_ok=True)
        (folder / source["file"]).touch()
    return str(folder)


@pytest.mark.parametrize("study", OVERLAYS)
def test_another_span_gives_another_sample(study):
    (table,) = run(plan(study, OVERLAYS[study]).tasks["sample"]).values()
    assert (str(table.index[0]), str(table.index[-1]), len(table)) == ("1985Q1", "2005Q4", 84)


@pytest.mark.parametrize("study", OVERLAYS)
def test_exactly_what_another_span_changes_is_not_comparable(study, folder):
    shipped, moved = plan(study, data=folder), plan(study, OVERLAYS[study], data=folder)
    changed = {name for name, task in moved.tasks.items() if task.key != shipped.tasks[name].key}
    assert not any(task.caveats for task in shipped.tasks.values())
    assert marked(moved) == changed > {"sample"}

    published = {"table": {("a", "b"): Published(row="a", column="b", value="1.0", kind="data")}}
    for planned, verdict in ((shipped, "matches"), (moved, "not comparable")):
        caveats = {name: task.caveats for name, task in planned.tasks.items()}
        evidence = Evidence(None, "quick", {}, caveats, {}, published, "table")
        assert evidence.compare("a", "b", 1.0, task="sample").verdict == verdict


def test_one_index_is_added_and_another_moved(prices, tmp_path, folder):
    prices.to_csv(tmp_path / "mine.csv", date_format="%d.%m.%Y", sep=";", decimal=",")
    sources = {"mine": {"title": "My index", "file": str(tmp_path / "mine.csv")}}
    overlay = {
        "indices": {
            "mine": {"series": "mine", "label": "Mine"},
            "dax": {"end": "2005-12-30", "observations": 1000},
        },
        "estimates": {"runs": 1},
    }
    planned = plan("brock_hommes", overlay, data=folder, sources=sources)
    assert marked(planned) == {"estimates_mine", "rolling_mine", "estimates_dax", "rolling_dax"}
    assert len(run(planned.tasks["estimates_mine"])["sample_switching_61"]) == len(prices) - 60


def test_another_file_under_a_shipped_name_is_not_comparable(folder):
    sources = {"FEDFUNDS": {"file": "fred/GDPC1.csv"}}
    assert "us" in marked(plan("heuristic_switching", data=folder, sources=sources))
