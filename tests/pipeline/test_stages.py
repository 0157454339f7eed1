"""The stages' targets, by dry runs, and the rules on which stage may read which."""

import dataclasses
import re
import shutil
import subprocess
import sys

import pytest
import yaml

from boundedlab.errors import ConfigError
from boundedlab.files import workflow_root
from boundedlab.fingerprint import PACKAGE
from boundedlab.pipeline.config import known_studies, load_config
from boundedlab.pipeline.plan import PlannedTask, plan_study
from boundedlab.pipeline.run import prepare
from boundedlab.studies.heuristic_switching import plan as switching_plan

STUDY = "heuristic_switching"


def dry_run(folder, *words, root=None):
    snakefile = (root or workflow_root()) / "Snakefile"
    command = [sys.executable, "-m", "snakemake", "-s", snakefile, "--cores", "1", *words]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def rule_graph(folder, *words, root=None):
    """For each rule that the targets need, those that it waits for."""
    dot = dry_run(folder, *words, "--rulegraph", root=root)
    names = dict(re.findall(r'(\d+)\[label = "(\w+)"', dot))
    edges = re.findall(r"(\d+) -> (\d+)", dot)
    return {name: {names[a] for a, b in edges if b == node} for node, name in names.items()}


def planned(monkeypatch, **stages):
    declared = switching_plan.tasks
    config = load_config({"studies": STUDY})

    def restaged(settings):
        tasks = declared(settings)
        return [dataclasses.replace(one, stage=stages.get(one.name, one.stage)) for one in tasks]

    with monkeypatch.context() as patch:
        patch.setattr(switching_plan, "tasks", restaged)
        return plan_study(STUDY, config.studies[STUDY], config.options)


@pytest.mark.workflow
def test_the_stages_share_out_every_task_and_keep_its_dependencies(tmp_path):
    stages = ["filter", "estimate", "monte_carlo", "rolling", "robustness"]
    others = ["all", "data", "download", "report", "pdf", "package", *known_studies()]
    graph = rule_graph(tmp_path, *stages, *others)
    tasks = prepare({}).tasks
    assert sorted(rule for stage in stages for rule in graph[stage]) == sorted(
        task.rule for task in tasks
    )
    for task in tasks:
        assert graph[task.rule] == {f"{task.study}__{name}" for name in task.inputs}
    assert "lower_bound__sample" in graph["filter"]
    assert f"{STUDY}__us" in graph["estimate"]
    assert "coverage__built_in" in graph["monte_carlo"]
    assert "brock_hommes__rolling_sp500" in graph["rolling"]
    assert "cognitive_discounting__chart" in graph["robustness"]
    assert all(graph[study] == {f"{study}__exhibits"} for study in known_studies())


@pytest.mark.workflow
def test_a_stage_builds_only_what_it_needs_and_an_empty_one_says_so(tmp_path):
    config = ["--config", f"studies={STUDY}", "data=download"]
    said = dry_run(tmp_path, "estimate", "rolling", "--dry-run", *config)
    jobs = set(re.findall(r"^(\w+) +\d+$", said, re.MULTILINE)) - {"total"}
    assert jobs == {"fetch", f"{STUDY}__sample", f"{STUDY}__us", "estimate", "rolling"}
    assert "no task in the stage rolling" in said
    assert "no task in the stage estimate" not in said


@pytest.mark.workflow
def test_a_chapter_keeps_a_name_that_a_stage_has(tmp_path):
    (tmp_path / "x.csv").write_text("x\n1\n")
    chapter = {"model": "brock_hommes", "data": "x.csv", "rolling": {"length": 20}}
    names = ["rolling", "data", "common"]
    (tmp_path / "mine.yaml").write_text(yaml.dump({"models": dict.fromkeys(names, chapter)}))
    graph = rule_graph(tmp_path, *names, "rolling_", "estimate", "--configfile", "mine.yaml")
    assert all(graph[name] == {f"{name}__exhibits"} for name in names)
    assert graph["rolling_"] == {f"{name}__rolling" for name in names}
    assert graph["estimate"] == {f"{name}__estimate" for name in names}


@pytest.mark.workflow
def test_a_study_s_own_rule_file_is_included(tmp_path, monkeypatch):
    root = tmp_path / "fork"
    shutil.copytree(PACKAGE, root / "src" / "boundedlab")
    shutil.copy(workflow_root() / "Snakefile", root)
    for name in ("rules", "config", "data"):
        shutil.copytree(workflow_root() / name, root / name)
    rules = f'rule {STUDY}:\n    input: "a"\n\nrule extra:\n    output: touch("a")\n'
    (root / "rules" / f"{STUDY}.smk").write_text(rules)
    monkeypatch.setenv("PYTHONPATH", str(root / "src"))
    graph = rule_graph(tmp_path, STUDY, "--config", f"studies={STUDY}", root=root)
    assert graph[STUDY] == {"extra"}


def test_a_stage_changes_no_key_and_no_verdict(monkeypatch):
    usual, moved = planned(monkeypatch), planned(monkeypatch, us="rolling", sample="estimate")
    assert moved.tasks["us"].stage == "rolling"
    for name, task in usual.tasks.items():
        assert (task.key, task.caveats) == (moved.tasks[name].key, moved.tasks[name].caveats)


def test_a_stored_task_without_a_stage_opens(monkeypatch):
    stored = planned(monkeypatch).tasks["sample"].model_dump_json(exclude={"stage"})
    assert PlannedTask.model_validate_json(stored).stage == "estimate"


@pytest.mark.parametrize(
    ("stages", "message"),
    [
        ({"us": "roling"}, "'roling' of the task us is no stage.*rolling"),
        ({"sample": "rolling"}, "us reads sample, but its stage estimate does not come after"),
        ({"sample": "estimate", "us": "filter"}, "filter does not come after estimate"),
    ],
)
def test_a_wrong_stage_is_named(monkeypatch, stages, message):
    with pytest.raises(ConfigError, match=message):
        planned(monkeypatch, **stages)
