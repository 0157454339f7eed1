"""What a release offered still imports, and still takes the same calls."""

import importlib
import inspect
import subprocess
import sys
from pathlib import Path

import pytest
from released.record import find, signature

from boundedlab.moved import MOVED

RELEASES = sorted(Path(__file__).parent.glob("*.tsv"))


def broken(old, new):
    """Why some call that fitted the old arguments would fail on the new."""
    bare = [one.strip("*=") for one in new]
    for place, argument in enumerate(old):
        if (name := argument.strip("*=")) not in bare:
            return f"lost {name}"
        now = new[bare.index(name)]
        if argument[0] != "*" and (now[0] == "*" or bare.index(name) != place):
            return f"moved {name}"
    optional = {one.strip("*=") for one in new if one.endswith("=")}
    required = {one.strip("*") for one in old if not one.endswith("=")}
    return next((f"requires {name}" for name in bare if name not in optional | required), "")


@pytest.mark.parametrize(
    ("new", "fault"),
    [
        ("a b= c=", ""),
        ("a", "lost b"),
        ("b= a=", "moved a"),
        ("a *b=", "moved b"),
        ("a b", "requires b"),
        ("a b= *c", "requires c"),
    ],
)
def test_each_kind_of_break_is_seen(new, fault):
    assert broken(["a", "b="], new.split()) == fault


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_every_released_name_holds(release):
    faults = []
    for module, name, old in (line.split("\t") for line in release.read_text().splitlines()):
        try:
            fault = broken(old.split(), signature(find(module, name)))
        except (ImportError, AttributeError):
            fault = "is gone"
        faults += [f"{module}.{name} {fault}"] if fault else []
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize(
    "old", [old for old, homes in MOVED.items() if homes and ":" not in homes[0]]
)
def test_an_old_path_gives_the_same_objects(old):
    forward = importlib.import_module(f"boundedlab.{old}")
    home = importlib.import_module(f"boundedlab.{MOVED[old][0]}")
    kinds = inspect.isfunction, inspect.isclass
    named = {n: one for n, one in vars(home).items() if any(kind(one) for kind in kinds)}
    others = {name: getattr(forward, name) for name in named if name[0] != "_"}
    wrapped = [one for name, one in others.items() if one is not named[name]]
    assert all(one.__module__.startswith("boundedlab.legacy") for one in wrapped)


def test_a_star_import_from_an_old_path_brings_renamed_names():
    scope = {}
    exec("from boundedlab.estimators.scoring import *", scope)
    assert scope["Top"].__name__ == "LocalMaximum"
    assert "Surface" in scope


def test_an_old_path_works_as_a_program_s_first_import():
    code = "from boundedlab.studies.brock_hommes import likelihood; likelihood.Space"
    subprocess.run([sys.executable, "-c", code], check=True)
