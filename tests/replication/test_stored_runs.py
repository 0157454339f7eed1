"""What users stored must open in every later release. Add an archive per format; never remake one.

An archive holds a tiny run: its config, spec, results, chapter, tables and recorded references.
"""

import json
import tarfile
from pathlib import Path

import pytest
import yaml

from boundedlab.cli import main
from boundedlab.pipeline.run import FORMAT, prepare


@pytest.fixture(params=range(1, FORMAT + 1))
def stored(request, tmp_path):
    archive = Path(__file__).with_name(f"format_{request.param}.tar.xz")
    with tarfile.open(archive) as files:
        for member in files:
            (tmp_path / member.name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / member.name).write_bytes(files.extractfile(member).read())
    return tmp_path


def check(home):
    return main(["check", str(home / "reports/small"), "--reference", str(home / "reference")])


def test_a_stored_run_opens_with_all_its_numbers(stored, capsys):
    assert check(stored) == 0
    assert "1,178 numbers compared, 0 drifted" in capsys.readouterr().out


def test_a_stored_config_still_plans_its_tasks(stored):
    spec = json.loads((stored / "results/runs/small/run.json").read_text())
    run = prepare(yaml.safe_load((stored / "overlay.yaml").read_text()))
    for study, plan in spec["studies"].items():
        assert set(plan["tasks"]) <= set(run.studies[study].tasks)


def test_a_later_format_asks_for_an_upgrade_and_is_not_called_damaged(stored, capsys):
    (stored / "results/runs/small/run.json").write_text(json.dumps({"format": FORMAT + 1}))
    with pytest.raises(SystemExit, match="1"):
        check(stored)
    message = capsys.readouterr().err
    assert f"format {FORMAT + 1}" in message
    assert "Upgrade boundedlab" in message
