"""The project away from its checkout: as a wheel, and as a replication package."""

import hashlib
import os
import shutil
import subprocess
import sys
import zipfile

import pandas as pd
import pytest

from boundedlab.files import workflow_root

pytestmark = pytest.mark.full

# The cheapest study keeps a rebuild from nothing short.
STUDY = "animal_spirits"


def run(*command, cwd, **environment):
    done = subprocess.run(
        command, cwd=cwd, env=os.environ | environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_the_wheel_builds_a_report_in_an_empty_folder(tmp_path):
    pip, site, folder = [sys.executable, "-m", "pip"], tmp_path / "my site", tmp_path / "my work"
    run(*pip, "wheel", "--no-deps", "--wheel-dir", tmp_path, workflow_root(), cwd=tmp_path)
    run(*pip, "install", "--no-deps", "--target", site, *tmp_path.glob("*.whl"), cwd=tmp_path)
    folder.mkdir()
    inside = {"cwd": folder, "PYTHONPATH": str(site)}
    where = "from boundedlab.files import workflow_root; print(workflow_root())"
    assert run(sys.executable, "-c", where, **inside).startswith(str(site))
    run(site / "bin/boundedlab", "run", "package", "--config", f"studies={STUDY}", **inside)
    run(site / "bin/boundedlab", "check", "quick-bundled", **inside)
    page = (folder / "reports" / "quick-bundled" / "index.html").read_text()
    assert 'class="label recorded"><span' in page
    with zipfile.ZipFile(folder / "reports" / "quick-bundled.zip") as archive:
        assert {"Snakefile", "src/boundedlab/jit.py"} < set(archive.namelist())


def test_the_package_withholds_restricted_data_and_rebuilds_elsewhere(
    folder_report, home, data_folder, workflow, tmp_path
):
    workflow(home, {"data": str(data_folder), "studies": STUDY, "run": "deposit"}, "package")
    with zipfile.ZipFile(home / "reports" / "deposit.zip") as archive:
        archive.extractall(tmp_path)
    for line in (tmp_path / "SHA256SUMS").read_text().splitlines():
        checksum, name = line.split("  ", 1)
        assert hashlib.sha256((tmp_path / name).read_bytes()).hexdigest() == checksum
    restricted = "data/raw/awm/awm19up18.csv"
    assert (tmp_path / "data/raw/fred/FEDFUNDS.csv").is_file()
    assert not (tmp_path / restricted).exists()
    assert restricted in (tmp_path / "README.md").read_text()

    shutil.copytree(data_folder / "awm", tmp_path / "data/raw/awm", copy_function=shutil.copyfile)
    run(
        "make", "CONFIG=config/package.yaml", f"PYTHON={sys.executable}", cwd=tmp_path, MAKEFLAGS=""
    )
    run(tmp_path / ".venv/bin/boundedlab", "check", "deposit", cwd=tmp_path)
    rebuilt, original = (
        pd.read_csv(root / "reports/deposit/scoreboard.csv")
        for root in (tmp_path, tmp_path / "original")
    )
    pd.testing.assert_frame_equal(rebuilt, original)
