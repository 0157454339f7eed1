"""Says before an install, and not after pages of compiler errors, that it cannot work here.

It runs on whatever Python the user has, so it keeps to old syntax and the standard library.
"""

import os
import platform
import sys

OLDEST, NEWEST = (3, 11), (3, 14)
OLDEST_GLIBC = (2, 28)
OVERRIDE = "BOUNDEDLAB_ANY_PLATFORM"


def obstacle(python: tuple, system: str, machine: str, glibc: str) -> str:
    """What stands in the way, with advice; empty if nothing does."""
    if not OLDEST <= python <= NEWEST:
        return (
            "boundedlab needs Python {}.{} to {}.{}, but this is {}.{}. ".format(
                *OLDEST, *NEWEST, *python
            )
            + "Name another, as in `make PYTHON=python3.13`, or use envs/environment.yaml."
        )
    if (system, machine) == ("Darwin", "x86_64"):
        return (
            "numba has no wheels for Intel Macs, so run boundedlab in a Linux container. "
            "If this Mac has Apple silicon, your Python is an Intel build: install an arm64 one."
        )
    if machine.lower() not in ("x86_64", "amd64", "aarch64", "arm64"):
        return f"numba has no wheels for {machine} processors. Use a 64-bit x86 or ARM machine."
    if glibc and tuple(map(int, glibc.split(".")[:2])) < OLDEST_GLIBC:
        return (
            f"This Linux has glibc {glibc}, and the wheels that boundedlab needs ask for 2.28. "
            "Use a container of a newer Linux."
        )
    return ""


def check() -> None:
    library, version = platform.libc_ver()
    glibc = version if library == "glibc" else ""
    found = obstacle(sys.version_info[:2], platform.system(), platform.machine(), glibc)
    if found and not os.environ.get(OVERRIDE):
        sys.exit(f"error: {found}\nSee docs/install.md. To try all the same, set {OVERRIDE}=1.")


if __name__ == "__main__":
    check()
