import pytest

from boundedlab.errors import ConfigError
from boundedlab.files import workflow_root
from boundedlab.pipeline.config import known_studies, load_config, load_study, schema
from boundedlab.pipeline.plan import plan_study

STUDY = "heuristic_switching"


@pytest.mark.parametrize(
    ("overlay", "message"),
    [
        ({"sacle": "paper"}, "'sacle' is unknown. Did you mean 'scale'"),
        ({"scale": "papr"}, "Did you mean 'paper'"),
        ({"data": "bundeld"}, "not a folder. Did you mean 'bundled'"),
        ({"seed": "many"}, "'seed'.*valid integer.*'many'"),
        ({"run": "../elsewhere"}, "names a folder"),
        ({"studies": "heuristic-switching"}, f"Did you mean '{STUDY}'"),
        ({STUDY: 3}, "must hold settings by name"),
        ({STUDY: {"us": {"rnus": 3}}}, f"'{STUDY}.us.rnus' is unknown. Did you mean 'runs'"),
        ({STUDY: {"us": {"runs": 0}}}, "greater than 0"),
        ({STUDY: {"sample": {"span": {"start": "2020Q1"}}}}, "start 2020Q1 is after end 2019Q2"),
        ({STUDY: {"sample": {"span": {"start": 1960}}}}, "span.start"),
        ({STUDY: {"memory": {"cells": {"memory_low": {"period": 9}}}}}, "Did you mean 'periods'"),
        ({STUDY: {"memory": {"cells": {"memory_low": {"values": {"gama": 9}}}}}}, "mean 'gamma'"),
        ({STUDY: {"bias": {"cells": {"full": {"bounds": {"tau": [1, 0]}}}}}}, "not below"),
    ],
)
def test_a_mistake_is_named(overlay, message):
    with pytest.raises(ConfigError, match=message):
        load_config({"studies": STUDY} | overlay)


def test_a_folder_without_any_input_is_refused(tmp_path):
    with pytest.raises(ConfigError, match="holds none of the input files"):
        load_config({"data": str(tmp_path)})


def test_strings_from_the_command_line_become_numbers():
    config = load_config({"run": 2024, "studies": STUDY, STUDY: {"us": {"runs": "7"}}})
    assert config.options.run_name == "2024"
    assert config.studies[STUDY].settings.us.runs == 7


@pytest.mark.parametrize("scale", ["quick", "paper"])
@pytest.mark.parametrize("study", known_studies())
def test_shipped_settings_count_as_the_papers(study, scale):
    config = load_study(study, scale)
    assert config.settings == config.as_published


def test_the_schema_file_is_current():
    stored = (workflow_root() / "workflow" / "config.schema.json").read_text()
    assert stored == schema(), "run `make schema`"


def test_variants_of_a_sample_follow_it_to_another_span():
    moved = {"sample": {"span": {"start": "1985Q1"}}}
    choice = load_study("animal_spirits", overlay=moved).settings.data_choices["deflator"]
    check = load_study("lower_bound", overlay=moved).settings.checks["civilian"].sample
    assert (choice.span.start, choice.prices) == ("1985Q1", "awm_YED")
    assert (check.span.start, check.population) == ("1985Q1", "CNP16OV")


@pytest.mark.parametrize("scale", ["quick", "paper"])
def test_every_study_can_be_planned(scale):
    config = load_config({"scale": scale})
    for name, study in config.studies.items():
        assert plan_study(name, study, config.options).tasks
