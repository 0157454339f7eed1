"""`boundedlab run` as a new user meets it, on tasks that only prepare a sample."""

import contextlib
import heapq
import io
import logging
import os
import pty
import subprocess
import sys
from importlib.metadata import version

import pytest
from hypothesis import given
from hypothesis import strategies as st

from boundedlab.cli import main
from boundedlab.cli.run_log import CondensedLog, cause_in
from boundedlab.cli.run_progress import Lines
from boundedlab.pipeline.config import known_studies
from boundedlab.pipeline.pace import Pace, clock_time, expected_seconds, rough_time
from boundedlab.pipeline.run import prepare

STUDY = "heuristic_switching"
CONFIG, SAMPLE = {"studies": STUDY}, ("--until", f"{STUDY}__sample")
LOADED = """
import sys
from boundedlab.cli import main
try:
    main(sys.argv[1:])
finally:
    print(sorted({"numpy", "pandas", "pydantic", "snakemake"} & set(sys.modules)))
"""


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("--version", f"boundedlab {version('boundedlab')}\n"),
        ("--help", "estimate"),
        ("run package --cores 1 -h", "scale=quick|paper"),
    ],
)
def test_help_and_version_load_no_large_library(words, expected):
    said = subprocess.check_output([sys.executable, "-c", LOADED, *words.split()], text=True)
    assert expected in said
    assert said.endswith("\n[]\n")


def test_the_help_is_short_and_describes_every_study(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["run", "--help"])
    lines = capsys.readouterr().out.splitlines()
    assert len(lines) < 70
    assert {line.split()[0] for line in lines if len(line.split()) > 3} >= set(known_studies())


def test_an_unknown_option_gets_one_line(capfd):
    assert main(["run", "--corse", "2"]) == 1
    assert capfd.readouterr().err.startswith("error: unrecognized arguments: --corse. See")


def test_windows_is_told_of_wsl(monkeypatch, capsys):
    monkeypatch.setattr(sys, "platform", "win32")
    with pytest.raises(SystemExit, match="1"):
        main(["run"])
    assert "wsl --install" in capsys.readouterr().err


@pytest.mark.workflow
def test_a_run_says_little_unless_verbose_and_keeps_its_logs(tmp_path, workflow):
    plain = workflow(tmp_path, CONFIG, *SAMPLE).splitlines()
    assert sorted(line.split()[0] for line in plain) == ["Done", "Results:", "Run"]
    assert "sample: done in" in next(tmp_path.glob("results/*/*/*.log")).read_text()
    assert "Finished jobid" in next(tmp_path.glob(".snakemake/log/*")).read_text()
    again = workflow(tmp_path, CONFIG, "filter").splitlines()
    assert again == ["Nothing to be done: all is up to date.", f"Results: {tmp_path / 'results'}"]
    verbose = workflow(tmp_path, CONFIG, "--verbose", "--forceall", *SAMPLE)
    assert all(words in verbose for words in ("Job stats:", "sample: done in", " steps ("))
    assert "Resources before job selection" not in verbose


@pytest.mark.workflow
def test_a_terminal_gets_a_bar_with_the_time_left(tmp_path):
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "boundedlab", "run", *SAMPLE, "--config", f"studies={STUDY}"]
    shown = b""
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen(command, cwd=tmp_path, stderr=theirs, env=environment) as process:
        os.close(theirs)
        with contextlib.suppress(OSError):  # Linux's way to end a terminal's output
            while part := os.read(ours, 4096):
                shown += part
    os.close(ours)
    assert process.returncode == 0
    assert b"\r100% |" in shown
    assert b" left, 1/1 jobs" in shown


@pytest.mark.workflow
@pytest.mark.parametrize(
    ("option", "expected", "succeeds"),
    [
        ("--dry-run", "This was a dry-run", True),
        ("--rulegraph", f'label = "{STUDY}__us"', True),
        ("--list-rules", "package (A replication package", True),
        ("--lint", "Lints for rule", False),
        ("no_such_target", "No rule to produce no_such_target", False),
    ],
)
def test_snakemakes_other_modes_print_as_ever(tmp_path, workflow, option, expected, succeeds):
    assert expected in workflow(tmp_path, CONFIG, option, succeeds=succeeds)
    assert not (tmp_path / "results").exists()


@pytest.mark.workflow
@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("raise MemoryError('too much')", "  MemoryError: too much\n"),
        ("os.kill(os.getpid(), 9)", "  It was killed, perhaps for lack of memory."),
    ],
)
def test_a_failed_job_shows_its_cause_and_log_once(tmp_path, workflow, monkeypatch, fault, cause):
    (tmp_path / "sitecustomize.py").write_text(
        "import os, sys\n"
        "def trip(event, details):\n"
        "    if event == 'open' and str(details[0]).endswith('task-1.json'):\n"
        f"        {fault}\n"
        "if 'boundedlab.pipeline.launcher' in sys.orig_argv: sys.addaudithook(trip)\n"
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setenv("BOUNDEDLAB_LAUNCHER", "off")
    said = workflow(tmp_path, CONFIG, *SAMPLE, succeeds=False)
    assert said.count(f"Failed: {STUDY}: sample\n{cause}") == 1
    assert (tmp_path / said.partition("  Log: ")[2].splitlines()[0]).is_file()
    assert "0 of 1 jobs are done, and 1 failed" in said
    assert len(said.splitlines()) == 6


def test_a_flood_of_warnings_is_cut_short(capsys):
    log = CondensedLog()
    log.is_executing = True
    for job in range(500):
        for text in ("No account.", f"Job {job} is late."):
            assert log.filter(logging.makeLogRecord({"msg": text, "levelno": logging.WARNING}))
    lines = capsys.readouterr().err.splitlines()
    assert (len(lines), lines.count("No account.")) == (11, 1)
    assert lines[-1].startswith("Further warnings")


def test_the_cause_is_the_last_error_with_its_further_lines(tmp_path):
    log = tmp_path / "job.log"
    assert cause_in(log) == ""
    log.write_bytes(b'\xff 3 of 9 fits\n  File "a.py", line 1\nOld\nerror: one\n  two\n')
    assert cause_in(log) == "error: one\n  two"


def schedule(pace, seconds, cores):
    """Runs jobs that take `seconds` in order, and yields the time after each."""
    waiting, ends, now = list(enumerate(seconds))[::-1], [], 0.0
    while waiting or ends:
        while waiting and len(ends) < cores:
            job, length = waiting.pop()
            pace.start(job, str(job), 1, now)
            heapq.heappush(ends, (now + length, job))
        now, job = heapq.heappop(ends)
        pace.finish(job, now)
        yield now


def paced(seconds, cores):
    by_rule = {str(job): length for job, length in enumerate(seconds)}
    return Pace(dict.fromkeys(by_rule, 1), by_rule, cores)


@given(st.lists(st.floats(0.1, 1000), min_size=1, max_size=40))
def test_on_the_recorded_machine_the_time_left_is_exact(seconds):
    pace = paced(seconds, 1)
    for now in schedule(pace, seconds, 1):
        share, left = pace.outlook(now)
        assert (share, now + left) == pytest.approx((now / sum(seconds), sum(seconds)))


@pytest.mark.parametrize("slowness", [0.5, 3])
def test_the_time_left_learns_another_machines_pace(slowness):
    recorded = [3.0, 20.0, 7.0] * 20
    pace = paced(recorded, 2)
    seen = [
        (now, pace.outlook(now)[1])
        for now in schedule(pace, [slowness * one for one in recorded], 2)
    ]
    now, left = seen[len(seen) // 2]
    assert left == pytest.approx(seen[-1][0] - now, rel=0.2)


def test_thousands_of_jobs_print_a_few_lines():
    seconds, stream = [5.0] * 2000, io.StringIO()
    lines = Lines(stream, pace := paced(seconds, 1))
    for _ in schedule(pace, seconds, 1):
        lines.finished("a job")
    assert len(stream.getvalue().splitlines()) == 24


def test_a_tasks_recorded_time_is_shared_among_its_chunks():
    whole, split = (expected_seconds(prepare(CONFIG | {STUDY: {"chunks": n}})) for n in (1, 4))
    assert whole[f"{STUDY}__baseline"] == 4 * split[f"{STUDY}__baseline"]
    assert whole[f"{STUDY}__baseline"] > whole[f"{STUDY}__sample"]


def test_times_read_naturally():
    assert [*map(clock_time, (9.6, 61, 7300))] == ["10 s", "1 min 1 s", "2 h 1 min"]
    assert [*map(rough_time, (0, 58, 200))] == ["about 10 s", "about 1 min", "about 3 min"]
