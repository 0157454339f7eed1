"""Both kernel likelihoods in JAX, under L-BFGS-B: `jax_peer.py CASE ARRAYS.npz`.

Whatever does not depend on the parameters is computed beforehand, and sums are written so that XLA
can fuse them. Each precision and each mode of differentiation is timed, after it has compiled.
"""

import json
import os
import sys
import time
from collections.abc import Callable
from itertools import product

import numpy as np
from scipy.optimize import minimize

if hasattr(os, "sched_setaffinity"):
    # XLA sizes its thread pool by the cores it may use.
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})

import jax
import jax.numpy as jnp

Arrays = dict[str, jax.Array]


def switching(point: jax.Array, a: Arrays) -> jax.Array:
    tau, kappa, phi_y, phi_pi, eta, iota, mu, gamma = point
    last, change = a["last"], a["change"]
    _, adaptive = jax.lax.scan(lambda old, x: (eta * x + (1 - eta) * old,) * 2, 0 * last[0], last)
    rules = jnp.stack([adaptive, last + iota * change, mu * (a["mean"] + last) + change])
    shares = jax.nn.softmax(-gamma * (rules[:, 2:-1] - last[3:]) ** 2, axis=0)
    expected = (shares * rules[:, 3:]).sum(axis=0)
    impact = jnp.linalg.inv(jnp.array([[1, 0, tau], [-kappa, 1, 0], [-phi_y, -phi_pi, 1]]))
    errors = a["data"][3:] - expected @ (impact @ jnp.array([[1, tau], [0, 0.99], [0, 0]])).T
    widths = a["factor"] * jnp.sqrt(jnp.einsum("sj,tjk,sk->ts", impact, a["covariances"], impact))
    kernels = _kernel_means(impact / widths[:, :, None], errors / widths, a["shocks"])
    density = kernels / (widths.prod(axis=1) * (2 * np.pi) ** 1.5)
    return -jnp.log(jnp.maximum(density, 1e-32)).mean()


def _kernel_means(loadings: jax.Array, targets: jax.Array, shocks: jax.Array) -> jax.Array:
    def in_period(loading: jax.Array, target: jax.Array, own: jax.Array) -> jax.Array:
        gaps = [sum(loading[s, j] * own[j] for j in range(3)) - target[s] for s in range(3)]
        return jnp.exp(-0.5 * sum(gap * gap for gap in gaps)).mean()

    return jax.vmap(in_period)(loadings, targets, shocks)


def market(point: jax.Array, a: Arrays) -> jax.Array:
    shares = jax.nn.softmax(point[0] * a["profits"], axis=0)
    errors = (a["target"] - (shares * a["forecasts"]).sum(axis=0)) / a["width"]
    kernels = jnp.exp(-0.5 * (errors[:, None] - a["noise"]) ** 2).mean(axis=1)
    return -jnp.log(a["rate"] * kernels / (a["width"] * np.sqrt(2 * np.pi))).mean()


def forward(loss: Callable) -> Callable:
    both = jax.jacfwd(lambda *arguments: (loss(*arguments),) * 2, has_aux=True)
    return lambda *arguments: both(*arguments)[::-1]


def race(loss: Callable, stored: dict[str, np.ndarray], mode: Callable, kind: str) -> dict:
    jax.config.update("jax_enable_x64", kind == "float64")
    arrays = {name: jnp.asarray(one, kind) for name, one in stored.items()}
    compiled = jax.jit(mode(loss))

    def both(point: np.ndarray) -> tuple[float, np.ndarray]:
        value, gradient = compiled(point.astype(kind), arrays)
        return float(value), np.asarray(gradient, float)

    started = time.process_time()
    both(stored["start"])
    compiling, seconds = time.process_time() - started, []
    for _ in range(5):
        started = time.process_time()
        found = minimize(both, stored["start"], jac=True, bounds=stored["bounds"])
        seconds.append(time.process_time() - started)
    outcome = {"loss": found.fun, "seconds": min(seconds), "compiling": compiling}
    return outcome | {"way": f"{kind}, {'forward' if mode is forward else 'reverse'} mode"}


if __name__ == "__main__":
    loss, stored = {"switching": switching, "market": market}[sys.argv[1]], np.load(sys.argv[2])
    # Forward mode costs a pass for each parameter.
    modes = [jax.value_and_grad, forward] if len(stored["start"]) == 1 else [jax.value_and_grad]
    ways = product(modes, ["float64", "float32"])
    print(json.dumps([race(loss, dict(stored), *way) for way in ways]))
