"""The workflow inside another, as Snakemake's `module` and its catalog use it."""

import shutil
import subprocess
import sys

import pytest
import yaml

from boundedlab.files import workflow_root

pytestmark = pytest.mark.workflow

STUDY = "heuristic_switching"
PARENT = """
rule mine:
    input: lambda _: lab.RUN.studies["{study}"].tasks["sample"].outputs
    output: "listing.txt"
    shell: "ls {{input:q}} > {{output}}"

module lab:
    snakefile: {snakefile!r}
    config: {{"studies": "{study}", "seed": 7}}
    {more}

use rule * from lab as lab_*
"""
DEPLOYED = """
configfile: "config/config.yaml"

module boundedlab:
    snakefile: {snakefile!r}
    config: config

use rule * from boundedlab
"""


def snakemake(folder, text, *options, more=""):
    snakefile = str(workflow_root() / "workflow" / "Snakefile")
    (folder / "Snakefile").write_text(text.format(snakefile=snakefile, study=STUDY, more=more))
    command = [sys.executable, "-m", "snakemake", "--cores", "1", *options]
    return subprocess.run(
        command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )


def test_another_workflow_builds_on_a_task_and_keeps_its_own_default_target(tmp_path):
    done = snakemake(tmp_path, PARENT, "--config", "its_own_key=1")
    assert done.returncode == 0, done.stdout
    assert "sample.parquet" in (tmp_path / "listing.txt").read_text()
    assert not (tmp_path / "reports").exists()
    assert '"seed": 7' in (tmp_path / "results/runs/quick-bundled/run.json").read_text()
    assert "Nothing to be done" in snakemake(tmp_path, PARENT).stdout


def test_a_prefix_is_refused(tmp_path):
    done = snakemake(tmp_path, PARENT, more='prefix: "lab"')
    assert done.returncode == 1
    assert "takes no prefix" in done.stdout


def test_deployed_as_the_catalog_says_it_plans_the_report(tmp_path):
    root = workflow_root()
    assert "usage" in yaml.safe_load((root / ".snakemake-workflow-catalog.yml").read_text())
    shutil.copytree(root / "config", tmp_path / "config")
    assert (tmp_path / "config" / "README.md").is_file()
    done = snakemake(tmp_path, DEPLOYED, "--dry-run")
    assert done.returncode == 0, done.stdout
    assert "Writing the report" in done.stdout
    assert not (tmp_path / "results").exists()
