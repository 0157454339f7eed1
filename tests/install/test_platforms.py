"""The check that `make` and pip run before they install."""

import runpy
import subprocess
import sys
import tomllib

import pytest

from boundedlab.files import workflow_root

SCRIPT = workflow_root() / "envs" / "check_platform.py"
CHECK = runpy.run_path(str(SCRIPT))


@pytest.mark.parametrize(
    ("place", "advice"),
    [
        (((3, 10), "Linux", "x86_64", "2.36"), "but this is 3.10"),
        (((3, 15), "Linux", "x86_64", "2.36"), "PYTHON=python3.13"),
        (((3, 12), "Darwin", "x86_64", ""), "Intel Macs"),
        (((3, 12), "Linux", "armv7l", "2.36"), "armv7l"),
        (((3, 12), "Linux", "x86_64", "2.9"), "glibc 2.9"),
    ],
)
def test_a_platform_without_wheels_gets_advice(place, advice):
    assert advice in CHECK["obstacle"](*place)


def test_the_platforms_with_wheels_pass():
    machines = [("Linux", "aarch64", "2.28"), ("Darwin", "arm64", ""), ("Windows", "AMD64", "")]
    assert [CHECK["obstacle"]((3, 14), *machine) for machine in machines] == [""] * 3


def test_the_script_stops_with_its_advice_unless_overridden(monkeypatch):
    intel_mac = "import platform as p, runpy, sys; p.system = lambda: 'Darwin'; "
    intel_mac += "p.machine = lambda: 'x86_64'; runpy.run_path(sys.argv[1], run_name='__main__')"
    command = [sys.executable, "-c", intel_mac, SCRIPT]
    monkeypatch.delenv(CHECK["OVERRIDE"], raising=False)
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stderr[:12]) == (1, "error: numba")
    monkeypatch.setenv(CHECK["OVERRIDE"], "1")
    assert subprocess.run(command).returncode == 0


def test_the_package_states_the_pythons_that_the_check_admits():
    project = tomllib.loads((workflow_root() / "pyproject.toml").read_text())["project"]
    stated = [one.split()[-1] for one in project["classifiers"] if "Python ::" in one]
    assert stated == [f"3.{minor}" for minor in range(CHECK["OLDEST"][1], CHECK["NEWEST"][1] + 1)]
    assert project["requires-python"] == f">={stated[0]}"
