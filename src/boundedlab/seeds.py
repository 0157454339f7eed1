"""Random streams that depend on one seed and on what they are for, never on order or chunks."""

import hashlib

import numpy as np


def stream(seed: int, *identity: str | int) -> np.random.Generator:
    """The generator for one purpose, as in `stream(seed, "baseline", run, "shocks")`."""
    labels = [label if isinstance(label, str) else int(label) for label in identity]
    words = np.frombuffer(hashlib.sha256(repr(labels).encode()).digest()[:16], dtype="<u4")
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=words.tolist()))
