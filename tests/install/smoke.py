"""A use of each dependency that the quick tests leave out. try_versions.sh runs it on a wheel."""

import importlib
import json
import pkgutil
import zipfile
from pathlib import Path

import pandas as pd
import pytest
import xarray
import yaml
from arch import arch_model
from arch.data import sp500

import boundedlab
from boundedlab.cli import main
from boundedlab.files import workflow_root

TINY = yaml.safe_load((Path(__file__).parents[1] / "slurm" / "tiny.yaml").read_text())


def test_every_module_imports_from_the_wheel():
    assert "site-packages" in workflow_root().parts
    for module in pkgutil.walk_packages(boundedlab.__path__, "boundedlab."):
        if module.name != "boundedlab.__main__":
            importlib.import_module(module.name)


def test_a_study_is_reported_beside_its_recorded_verdicts_and_packed(workflow, tmp_path):
    said = workflow(tmp_path, TINY, "package", "--cores", "1")
    report = tmp_path / "reports" / "quick-bundled"
    assert f"Report: {report.resolve() / 'index.html'}" in said
    assert len(said.splitlines()) < 40
    assert set(pd.read_csv(report / "exhibits.csv")["status"]) == {"built"}
    page = (report / "index.html").read_text()
    assert page.count('class="label recorded"><span') == len(pd.read_csv(report / "claims.csv"))
    with zipfile.ZipFile(f"{report}.zip") as package:
        assert "original/reports/quick-bundled/frontispiece.svg" in package.namelist()


def test_a_step_function_is_fitted_as_arch_fits_it_and_its_posterior_saved(tmp_path, capsys):
    returns = 100 * sp500.load()["Adj Close"].pct_change().dropna().rename("r").iloc[:1500]
    returns.to_csv(file := tmp_path / "returns.csv")
    command = ["estimate", str(workflow_root() / "examples" / "garch.py"), str(file), "--json"]
    assert main(command) == 0
    ours = json.loads(capsys.readouterr().out)["parameters"]["beta"]
    assert ours == pytest.approx(arch_model(returns).fit(disp="off").params["beta[1]"], abs=0.01)
    draws = tmp_path / "draws.nc"
    assert main([*command, "--method", "smc", "--posterior", str(draws)]) == 0
    posterior = xarray.load_dataset(draws, group="posterior", engine="h5netcdf")
    assert float(posterior["beta"].mean()) == pytest.approx(ours, abs=0.05)
