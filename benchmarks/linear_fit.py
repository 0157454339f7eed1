"""Maximum likelihood of the linear rational model, against Dynare from the same start."""

import os
import re
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from scipy.io import savemat

from benchmarks.timing import Race, require_agreement, timed
from boundedlab.core.densities.observation_density import gaussian_density
from boundedlab.estimators.likelihood.maximum import maximise
from boundedlab.interface.fit import Box, Fit
from boundedlab.models.new_keynesian import rational

# Truth, start and bounds. The truth is that of Kukacka and Sacht's simulations.
PARAMETERS = {
    "chi": (0.5, 0.4, 0, 1), "alpha": (0.5, 0.4, 0, 1), "tau": (0.2, 0.4, 0, 1),
    "kappa": (0.3, 0.4, 0, 1), "phi_y": (0.5, 0.4, 0, 1), "phi_pi": (1.5, 2, 1, 3),
    "phi_r": (0.5, 0.4, 0, 1), "sigma_y": (0.1, 0.2, 0.01, 1), "sigma_pi": (0.1, 0.2, 0.01, 1),
    "sigma_r": (0.1, 0.2, 0.01, 1),
}  # fmt: skip
# Those that need no toolbox: Sims's csminwel and Ratto's newrat, with and without derivatives.
SEARCHES = [f"mode_compute = {n}{more}" for n in (4, 5) for more in ("", ", analytic_derivation")]
PERIODS = 250


def linear_fit(dynare: Path) -> Race:
    """`dynare` is its `matlab` folder. The peer is the quickest search that reaches the top."""
    truth, start = ({name: one[n] for name, one in PARAMETERS.items()} for n in (0, 1))
    box = Box({name: one[2:] for name, one in PARAMETERS.items()})
    shocks = np.random.default_rng(1).standard_normal((1000 + PERIODS, 3))
    data = rational.simulate(truth, shocks)[1000:]

    def fit() -> Fit:
        return maximise(
            lambda point: gaussian_density(rational.conditional_law(point, data, box.names)),
            box,
            [start],
        )

    ours, seconds = timed(fit, 20)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        savemat(folder / "sample.mat", dict(zip(("y", "pie", "r"), data.T[..., None], strict=True)))
        lines = [
            f"{name.replace('sigma_', 'stderr e_')}, {', '.join(map(str, one[1:]))};\n"
            for name, one in PARAMETERS.items()
        ]
        (folder / "estimated.inc").write_text("".join(lines))
        found = {search: _search(dynare, folder, search) for search in SEARCHES}
    best = min(found, key=lambda one: (abs(found[one][0] - ours.objective) > 0.01, found[one][1]))
    require_agreement("linear_fit", ours.objective, found[best][0], 0.01)
    return Race("linear_fit", seconds, f"Dynare under Octave, {best}", found[best][1])


def _search(dynare: Path, folder: Path, search: str) -> tuple[float, float]:
    """The log likelihood reached, and the seconds that it took."""
    model = Path(__file__).with_name("rational.mod").read_text()
    (folder / "race.mod").write_text(f'@#define search = "{search}"\n{model}')
    said = subprocess.run(
        ["octave", "--no-gui", "--quiet", "--eval", "addpath(getenv('DYNARE')); dynare race nolog"],
        cwd=folder,
        env=os.environ | {"DYNARE": str(dynare.resolve())},
        capture_output=True,
        text=True,
        check=False,
    )
    found = re.search(r"Final value of minus .*?:(\S+).*Search seconds: (\S+)", said.stdout, re.S)
    if not found:
        # Its newrat can crash on the way. The agreement check fails if no search gets there.
        print(f"linear_fit: Dynare failed with {search}:\n{said.stderr}")
        return -np.inf, np.inf
    return -float(found[1]), float(found[2])
