"""A run's progress: a bar on a terminal, and a few plain lines anywhere else."""

import os
import threading
import time
from collections.abc import Mapping
from typing import Protocol, TextIO

from tqdm import tqdm

from boundedlab.pipeline.pace import Pace, clock_time, rough_time

_MOST_LINES = 25


class Display(Protocol):
    def say(self, text: str) -> None: ...

    def finished(self, title: str) -> None: ...

    def close(self) -> None: ...


def display_for(stream: TextIO, pace: Pace, titles: Mapping[int, str]) -> Display:
    if stream.isatty() and os.environ.get("TERM") != "dumb":
        return Bar(stream, pace, titles)
    return Lines(stream, pace)


class Lines:
    def __init__(self, stream: TextIO, pace: Pace) -> None:
        self.stream, self.pace, self.began, self.step = stream, pace, time.monotonic(), 0

    def say(self, text: str) -> None:
        print(text, file=self.stream, flush=True)

    def finished(self, title: str) -> None:
        now = time.monotonic()
        share, left = self.pace.outlook(now)
        if self.step < (step := int(share * _MOST_LINES)) < _MOST_LINES and left >= 1:
            self.step = step
            self.say(
                f"{share:4.0%}  {self.pace.done} of {self.pace.jobs} jobs in "
                f"{clock_time(now - self.began)}, {rough_time(left)} left. Finished {title}"
            )

    def close(self) -> None:
        pass


class Bar:
    """A thread redraws it, since a job may run for minutes without an event."""

    def __init__(self, stream: TextIO, pace: Pace, titles: Mapping[int, str]) -> None:
        self.stream, self.pace, self.titles = stream, pace, titles
        layout = "{percentage:3.0f}% |{bar:20}| {desc}"
        self.bar = tqdm(total=1.0, file=stream, bar_format=layout, ncols=79, nrows=24, leave=False)
        self.closing = threading.Event()
        self.painter = threading.Thread(target=self._keep_drawing, daemon=True)
        self.painter.start()

    def say(self, text: str) -> None:
        tqdm.write(text, self.stream)

    def finished(self, title: str) -> None:
        self._draw()

    def close(self) -> None:
        self.closing.set()
        self.painter.join()
        self.bar.close()

    def _keep_drawing(self) -> None:
        while not self.closing.wait(0.5):
            self._draw()

    def _draw(self) -> None:
        share, left = self.pace.outlook(time.monotonic())
        at_work = "; ".join(self.titles[job] for job in list(self.pace.running))
        # Some terminals report no size, for which tqdm would draw nothing.
        self.bar.ncols = (os.get_terminal_size(self.stream.fileno()).columns or 80) - 1
        self.bar.n = max(self.bar.n, share)
        counts = f"{self.pace.done}/{self.pace.jobs} jobs"
        self.bar.set_description_str(f"{rough_time(left)} left, {counts}  {at_work}")
