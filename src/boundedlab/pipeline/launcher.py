"""Starts a task's job without its two seconds of imports: `launcher SPEC CHUNK THREADS`.

A run keeps one server that has made the imports, and each job is a fork of it. The process that
Snakemake starts lends the fork its streams, and ends as it does. Wherever there is no server (on
a cluster's nodes, off Linux, or for a job of several threads), it does the work itself.
"""

import atexit
import contextlib
import gc
import importlib
import json
import os
import select
import signal
import socket
import struct
import subprocess
import sys
import threading
import traceback
import warnings
from pathlib import Path
from typing import NoReturn

ADDRESS = "BOUNDEDLAB_LAUNCHER"
"""The variable that names the server's socket. A user sets it to `off` to have no server."""
_STREAMS = (0, 1, 2)
_STARTED = b"+"
_LONGEST_REQUEST = 1 << 20
# Snakemake sets these for each job, but libraries read them when they are imported.
_ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL", "NUMEXPR")}


def start() -> None:
    """Offer a server to the jobs that this process starts, for as long as it lives."""
    if sys.platform != "linux" or os.environ.get(ADDRESS) == "off":
        return
    with contextlib.suppress(OSError), _socket() as listener:
        # The system picks a name outside the file system, so a kill leaves nothing behind.
        listener.bind("")
        listener.listen(socket.SOMAXCONN)
        code = f"from {__name__} import serve; serve({listener.fileno()})"
        server = subprocess.Popen(
            [sys.executable, "-c", code],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            pass_fds=[listener.fileno()],
            env=os.environ | _ONE_THREAD,
        )
        atexit.register(server.communicate)
        os.environ[ADDRESS] = listener.getsockname()[1:].decode()


def launch(spec: str, chunk: str, threads: str) -> int:
    """Run one job, and return its exit status."""
    status = _delegate([spec, chunk, threads]) if threads == "1" else None
    if status is None:
        _compute([spec, chunk, threads])
    return status or 0


def _delegate(arguments: list[str]) -> int | None:
    """None if no server has taken the job."""
    if sys.platform != "linux" or ADDRESS not in os.environ:
        return None
    request = json.dumps([str(Path.cwd()), dict(os.environ), arguments]).encode()
    with _socket() as connection:
        try:
            connection.connect(f"\0{os.environ[ADDRESS]}")
            if not _is_of_this_run(connection):
                return None
            socket.send_fds(connection, [request], _STREAMS)
            if connection.recv(1) != _STARTED:
                return None
        except OSError:
            return None
        if status := connection.recv(1):
            return status[0]
    print("The job was killed, perhaps for want of memory.", file=sys.stderr)
    return 1


def serve(descriptor: int) -> None:
    """Fork a job for each request, until standard input closes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGCHLD, _reap)
    listener = socket.socket(fileno=descriptor)
    while sys.stdin not in select.select([sys.stdin, listener], [], [])[0]:
        with listener.accept()[0] as connection, contextlib.suppress(OSError, ValueError):
            if _is_of_this_run(connection):
                _fork(listener, connection)
    os._exit(0)  # Unloading the libraries would keep the run waiting.


def _reap(*_: object) -> None:
    """Waiting for the jobs adds their CPU time to the run's, as `time` reports it."""
    with contextlib.suppress(ChildProcessError):
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass


def _fork(listener: socket.socket, connection: socket.socket) -> None:
    request, streams, _, _ = socket.recv_fds(connection, _LONGEST_REQUEST, len(_STREAMS))
    try:
        folder, environment, arguments = json.loads(request)
        # Whatever fails here fails again in the job, which has a log.
        with contextlib.suppress(Exception):
            _import_for(Path(folder, arguments[0]))
        gc.freeze()
        # Arrow's allocator keeps an idle thread, and is made to survive a fork.
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            is_job = os.fork() == 0
        if is_job:
            listener.close()
            _work(connection, streams, folder, environment, arguments)
    finally:
        for stream in streams:
            os.close(stream)


def _import_for(spec: Path) -> None:
    """A model that a user wrote is not among these, and runs in its job alone."""
    is_first = "numba" not in sys.modules
    task = json.loads(spec.read_bytes())
    ours = [task[key].partition(":")[0] for key in ("function", "settings_type")]
    for name in ("boundedlab.pipeline.compute", "pyarrow.parquet", "pyarrow.dataset", *ours):
        importlib.import_module(name)
    if is_first:
        # numba loads most of itself at its first compilation.
        importlib.import_module("numba").njit(lambda: 0)()


def _work(
    connection: socket.socket,
    streams: list[int],
    folder: str,
    environment: dict[str, str],
    arguments: list[str],
) -> NoReturn:
    status = 1
    try:
        for lent, own in zip(streams, _STREAMS, strict=True):
            os.dup2(lent, own)
        os.chdir(folder)
        os.environ.clear()
        os.environ.update(environment)
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        connection.send(_STARTED)
        threading.Thread(target=_end_with, args=[connection], daemon=True).start()
        _compute(arguments)
        status = 0
    except SystemExit as stop:
        if isinstance(stop.code, str):
            print(stop.code, file=sys.stderr)
        else:
            status = stop.code or 0
    except BaseException:
        traceback.print_exc()
    finally:
        with contextlib.suppress(OSError):
            sys.stdout.flush()
            sys.stderr.flush()
            connection.send(bytes([status % 256]))
        os._exit(status)


def _end_with(connection: socket.socket) -> None:
    """A job that Snakemake has killed must not go on to write results."""
    with contextlib.suppress(OSError):
        connection.recv(1)
    os._exit(1)


def _compute(arguments: list[str]) -> None:
    from boundedlab.pipeline.compute import main

    main(*arguments)


def _socket() -> socket.socket:
    return socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET)


def _is_of_this_run(connection: socket.socket) -> bool:
    """The same user and session. A scheduler's job has its own, and must keep to its allocation."""
    credentials = connection.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12)
    process, user, _ = struct.unpack("iII", credentials)
    return bool(process and user == os.geteuid() and os.getsid(process) == os.getsid(0))


if __name__ == "__main__":
    sys.exit(launch(*sys.argv[1:]))
