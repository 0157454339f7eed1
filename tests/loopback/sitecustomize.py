"""Refuses every connection but those to the test server, whose port is in the environment.

The download tests put this folder on PYTHONPATH, so that it guards the workflow's jobs as well.
libcurl opens its own sockets; for it, those tests name the test server as the proxy for all other
hosts, and the server refuses to pass anything on.
"""

import os
import sys

PORT = "BOUNDEDLAB_TEST_PORT"


def refuse_others(event, arguments):
    if event not in ("socket.connect", "socket.getaddrinfo") or PORT not in os.environ:
        return
    address = arguments[1] if event == "socket.connect" else arguments
    if isinstance(address, tuple) and address[:2] != ("127.0.0.1", int(os.environ[PORT])):
        raise RuntimeError(f"the tests allow no connection to {address[:2]}")


sys.addaudithook(refuse_others)
