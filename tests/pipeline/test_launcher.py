"""A forked job must behave as one that Snakemake started itself."""

import json
import os
import signal
import subprocess
import sys

import pytest

from boundedlab.pipeline import launcher
from boundedlab.pipeline.plan import PlannedTask, StudyPlan
from boundedlab.pipeline.priorities import priority

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="jobs are forked on Linux only")

TASKS = """
import os, signal, time
from pathlib import Path
from boundedlab.errors import DataError

def describe(settings, context):
    context.say("at work")
    return {"facts": {"parent": os.getppid(), "word": os.environ["WORD"]}}

def refuse(settings, context):
    raise DataError("No such series.")

def fail(settings, context):
    return 1 / 0

def die(settings, context):
    os.kill(os.getpid(), signal.SIGKILL)

def linger(settings, context):
    print(os.getpid(), flush=True)
    time.sleep(600)
"""
HOST = """
import os, sys
from boundedlab.pipeline import launcher
launcher.start()
print(os.environ[launcher.ADDRESS], flush=True)
sys.stdin.read()
"""
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}


def planned(name, **changes):
    fields = {"study": "trial", "name": name, "key": "0", "function": f"trial_tasks:{name}"}
    fields |= {"settings_type": "boundedlab.settings:Section", "settings": {}, "seed": 0}
    fields |= {"inputs": {}, "series": {}, "caveats": [], "chunks": 1, "threads": 1}
    return PlannedTask(**fields | {"memory_mb": 1, "minutes": 1} | changes)


def host(folder):
    environment = {key: value for key, value in os.environ.items() if key != launcher.ADDRESS}
    command = [sys.executable, "-c", HOST]
    return subprocess.Popen(command, cwd=folder, env=environment, stdin=subprocess.PIPE, **PIPES)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("launcher")
    (folder / "trial_tasks.py").write_text(TASKS)
    return folder


@pytest.fixture(scope="module")
def start(folder):
    with host(folder) as run:
        address = run.stdout.readline().strip()

        def start(name, address=address, threads="1", **options):
            (folder / "spec.json").write_text(planned(name).model_dump_json())
            command = [sys.executable, "-m", launcher.__name__, "spec.json", "1", threads]
            environment = os.environ | {launcher.ADDRESS: address, "WORD": "passed on"}
            return subprocess.Popen(command, cwd=folder, env=environment, **PIPES, **options)

        yield start


@pytest.mark.parametrize(
    ("options", "forked"),
    [
        ({}, True),
        ({"address": "off"}, False),
        ({"threads": "2"}, False),
        ({"start_new_session": True}, False),
    ],
)
def test_a_job_is_forked_only_where_that_is_safe(start, folder, options, forked):
    job = start("describe", **options)
    assert "trial describe: at work" in job.communicate()[1]
    assert job.returncode == 0
    output = folder / planned("describe").output(1)
    facts = json.loads((output / "facts.json").read_text())
    assert (facts["parent"] != os.getpid(), facts["word"]) == (forked, "passed on")
    assert json.loads((output / "_job.json").read_text())["peak_megabytes"] > 50


@pytest.mark.parametrize(
    ("name", "words"),
    [("refuse", "error: No such series."), ("fail", "ZeroDivisionError"), ("die", "was killed")],
)
def test_a_failure_reaches_the_log_and_the_status(start, folder, name, words):
    job = start(name)
    said = job.communicate()[1]
    assert (job.returncode, words in said, "Traceback" in said) == (1, True, name == "fail")
    assert not (folder / planned(name).output(1)).exists()


def test_a_fork_ends_with_the_process_that_snakemake_kills(start):
    job = start("linger")
    assert int(job.stdout.readline()) != job.pid
    job.send_signal(signal.SIGKILL)
    # The fork holds these pipes, so they close only once it is gone.
    assert job.communicate(timeout=120) == ("", "")


def test_the_server_ends_with_a_killed_run(folder):
    run = host(folder)
    run.stdout.readline()
    run.kill()
    assert run.communicate(timeout=120) == ("", "")


def test_one_computation_of_a_study_goes_first_and_then_the_longest():
    sample = planned("sample").model_copy(update={"series": {"gdp": None}})
    fit = planned("fit", inputs={"sample": []})
    tasks = [sample, fit, planned("short", minutes=5), planned("long", minutes=500)]
    named = {task.name: task for task in tasks}
    plan = StudyPlan(name="trial", scale="quick", settings={}, tasks=named, missing={})
    order = sorted(named, key=lambda name: -priority(named[name], plan))
    assert order == ["sample", "fit", "long", "short"]
