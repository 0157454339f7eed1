"""Snakemake's log events, condensed to progress, failures and a summary.

Snakemake's own output is muted only once it starts to execute, so modes that print are untouched.
Its log file stays whole.
"""

import logging
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import chdir, contextmanager
from pathlib import Path
from typing import Any

from snakemake.logging import logger
from snakemake.shell import shell
from snakemake_interface_logger_plugins.common import LogEvent

from boundedlab.cli.run_progress import Display, display_for
from boundedlab.pipeline.closing import closing_words
from boundedlab.pipeline.pace import Pace, clock_time, expected_seconds
from boundedlab.pipeline.run import Run

_MOST_FAILURES, _MOST_LINES_OF_CAUSE, _MOST_WARNINGS = 5, 10, 10
_GREETING = "Assuming unrestricted shared filesystem usage."


class CondensedLog:
    """A filter on Snakemake's logger. It sees every record in order, and drops next to none."""

    def __init__(self) -> None:
        self.succeeded = False
        self.run: Run | None = None
        self.outputs: Callable[[], set[Path]] = set
        self.home = Path.cwd()
        self.began = time.monotonic()
        self.is_executing = False
        self.log_file = ""
        self.cores = 1
        self.display: Display | None = None
        self.pace = Pace({}, {}, 1)
        self.titles: dict[int, str] = {}
        self.failed: set[int] = set()
        self.failures_shown = 0
        self.warnings: set[str] = set()
        self.errors: list[str] = []
        """Snakemake's own, held back since a failed job's log usually says it better."""

    def filter(self, record: logging.LogRecord) -> bool:
        fields: dict[str, Any] = vars(record)
        if "run" in fields:
            self.run, self.outputs, self.home = fields["run"], fields["outputs"], Path.cwd()
        elif fields.get("event") == LogEvent.WORKFLOW_STARTED:
            self._take_over()
        elif self.is_executing:
            self._follow(record, fields)
        return record.msg != _GREETING

    def _take_over(self) -> None:
        self.is_executing = True
        # Each job also writes its messages to its log.
        shell.prefix("set -euo pipefail; exec 2>/dev/null; ")
        for handler in logger.handlers:
            if isinstance(handler, logging.FileHandler):
                self.log_file = os.path.relpath(handler.baseFilename)
            else:
                handler.setLevel(logging.CRITICAL + 1)

    def _follow(self, record: logging.LogRecord, fields: dict[str, Any]) -> None:
        match fields.get("event"):
            case LogEvent.RESOURCES_INFO:
                self.cores = fields.get("cores") or self.cores
            case LogEvent.RUN_INFO if self.run and fields["stats"]["total"] and not self.display:
                self._begin(self.run, fields["stats"])
            case LogEvent.JOB_INFO:
                job, rule = fields["jobid"], fields["rule_name"]
                self.titles[job] = (fields["rule_msg"] or rule).removesuffix(", part 1 of 1")
                self.failed.discard(job)
                self.pace.start(job, rule, fields["threads"], time.monotonic())
            case LogEvent.JOB_FINISHED:
                self.pace.finish(fields["job_id"], time.monotonic())
                if self.display:
                    self.display.finished(self.titles[fields["job_id"]])
            case LogEvent.JOB_ERROR:
                self._fail(fields)
            case _ if record.levelno >= logging.ERROR:
                self.errors.append(record.getMessage().strip())
            case _ if record.levelno >= logging.WARNING:
                self._warn(record.getMessage().strip())

    def _warn(self, text: str) -> None:
        """An executor may warn with every job."""
        if text in self.warnings:
            return
        self.warnings.add(text)
        if len(self.warnings) <= _MOST_WARNINGS:
            self._say(text)
        elif len(self.warnings) == _MOST_WARNINGS + 1:
            self._say(f"Further warnings are in {self.log_file}.")

    def _begin(self, run: Run, stats: dict[str, int]) -> None:
        jobs = {rule: count for rule, count in stats.items() if rule != "total"}
        self.pace = Pace(jobs, expected_seconds(run), self.cores)
        count = f"{self.pace.jobs} job" + "s" * (self.pace.jobs > 1)
        self._say(f"Run {run.name}: {count}. For Snakemake's whole log, add --verbose.")
        self.display = display_for(sys.stderr, self.pace, self.titles)

    def _fail(self, fields: dict[str, Any]) -> None:
        # Snakemake repeats each failure at the end.
        if (job := fields["jobid"]) in self.failed:
            return
        self.failed.add(job)
        self.pace.fail(job)
        logs = [Path(log) for log in fields["log"]]
        # A cluster's word, such as that time ran out, comes with the event.
        causes = [cause_in(logs[0]) if logs else "", fields["rule_msg"]]
        cause = "\n".join(filter(None, causes)) or _cause_of(self.errors, logs)
        self.errors.clear()
        self.failures_shown += 1
        if self.failures_shown <= _MOST_FAILURES:
            lines = [*cause.splitlines()[:_MOST_LINES_OF_CAUSE], *(f"Log: {log}" for log in logs)]
            self._say("\n  ".join([f"Failed: {self.titles.get(job, fields['rule_name'])}", *lines]))

    def _say(self, text: str) -> None:
        if self.display:
            self.display.say(text)
        else:
            print(text, file=sys.stderr, flush=True)

    def close(self) -> None:
        if self.display:
            self.display.close()
        if not (self.is_executing and self.run):
            return
        with chdir(self.home):
            if self.succeeded:
                took = f"Done in {clock_time(time.monotonic() - self.began)}."
                print(took if self.display else "Nothing to be done: all is up to date.")
                print(closing_words(self.run, self.outputs()), end="")
            else:
                print(self.run.shortfalls() + self._why_stopped(), file=sys.stderr)

    def _why_stopped(self) -> str:
        lines = [] if self.failed else list(dict.fromkeys(self.errors))
        if self.display:
            failed = f", and {len(self.failed)} failed" if self.failed else ""
            lines.append(
                f"Stopped: {self.pace.done} of {self.pace.jobs} jobs are done{failed}. "
                "The same command goes on from here."
            )
            lines += [f"Snakemake's log: {self.log_file}"] if self.log_file else []
        return "\n".join(lines)


def cause_in(log: Path) -> str:
    """Our own message, or else the exception that ends a traceback. Empty if there is neither."""
    lines = _lines(log)
    for number, line in reversed(list(enumerate(lines))):
        if line.startswith("error: "):
            return "\n".join(lines[number:])
        if line.startswith('  File "'):
            return "\n".join(rest for rest in lines[number:] if rest[:1].strip())
    return ""


def _cause_of(errors: list[str], logs: list[Path]) -> str:
    """From Snakemake's last error, for a job that left no error of its own."""
    last = errors[-1] if errors else "It left no message."
    status = last.partition("returned non-zero exit status ")[2].strip(".")
    if status == "137":
        return "It was killed, perhaps for lack of memory. Try fewer --cores."
    last_words = [line for log in logs[:1] for line in _lines(log)[-1:]]
    return " ".join([f"It ended with status {status}.", *last_words]) if status else last


def _lines(log: Path) -> list[str]:
    try:
        return log.read_text(encoding="utf-8", errors="replace").splitlines()
    except OSError:
        return []


@contextmanager
def condensed_log() -> Iterator[CondensedLog]:
    log = CondensedLog()
    logger.addFilter(log)
    try:
        yield log
    finally:
        logger.removeFilter(log)
        log.close()
