import os
import select
import signal
import subprocess
import sys

import pytest

ENDLESS = """
import os, signal, time
from types import SimpleNamespace
from boundedlab.api.comparison import workers
from boundedlab.experiments.race.race import OriginBatch

def run(batch):
    os.write(1, b"x")
    time.sleep(60)

signal.signal(signal.SIGINT, signal.default_int_handler)
workers.replace = lambda race, design: race
design = SimpleNamespace(model_copy=lambda update: None)
race = SimpleNamespace(entrants=[], design=design, run=run)
list(workers._finished(race, [OriginBatch(None, ())] * 2, 2))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="a race has workers only on Linux")
@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGINT])
def test_workers_end_with_their_race(number):
    command = [sys.executable, "-c", ENDLESS]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as race:
        assert race.stdout.read(2) == b"xx"
        race.send_signal(number)
        # The pipe ends only when every process that holds it has.
        assert select.select([race.stdout], [], [], 30)[0]
        assert os.read(race.stdout.fileno(), 1) == b""
