"""The bootstrap filter of the `particles` package: `particles_peer.py MODEL.npz PARTICLES RUNS`.

That package pins an old NumPy, so this runs in an environment of its own.
"""

import json
import sys
import time

import numpy as np
import particles


class Bootstrap(particles.FeynmanKac):
    """Written directly, since the package's Gaussian models need as many shocks as states."""

    def __init__(self, file: str) -> None:
        self.arrays = dict(np.load(file))
        self.generator = np.random.default_rng(1)
        super().__init__(T=len(self.arrays["data"]))

    def M0(self, N: int) -> np.ndarray:
        factor = self.arrays["start_factor"]
        return self.generator.standard_normal((N, factor.shape[1])) @ factor.T

    def M(self, t: int, xp: np.ndarray) -> np.ndarray:
        transition, impact = self.arrays["transition"], self.arrays["impact"]
        return xp @ transition.T + self.generator.standard_normal((len(xp), 3)) @ impact.T

    def logG(self, t: int, xp: np.ndarray, x: np.ndarray) -> np.ndarray:
        a = self.arrays
        errors = (a["data"][t] - a["intercept"] - x @ a["loading"].T) / a["error_sd"]
        constant = np.log(np.sqrt(2 * np.pi) * a["error_sd"]).sum()
        return -0.5 * np.einsum("ij,ij->i", errors, errors) - constant


if __name__ == "__main__":
    model, count, runs = Bootstrap(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3])
    estimates, seconds = [], []
    for _ in range(runs):
        started = time.process_time()
        run = particles.SMC(fk=model, N=count, resampling="systematic", ESSrmin=1.0, collect="off")
        run.run()
        seconds.append(time.process_time() - started)
        estimates.append(run.logLt)
    print(json.dumps({"estimates": estimates, "seconds": seconds}))
