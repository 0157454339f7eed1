"""One likelihood of Smets and Wouters' model with its solution, on 160 simulated quarters."""

import json
import os
import re
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from scipy.io import savemat

from benchmarks.timing import Race, require_agreement, timed
from boundedlab import read_mod
from boundedlab.files import workflow_root
from boundedlab.models.dynare.language.macros import expand
from boundedlab.models.dynare.source import split_lines

CASE, PERIODS, PRESAMPLE = "smets_wouters_likelihood", 160, 4
_TIMING = """
verbatim;
options_.qz_criterium = 1 - 1e-6;
point = get_all_parameters(estim_params_, M_);
limits = prior_bounds(bayestopt_, options_.prior_trunc);
for n = 1:20
    started = cputime;
    height = -dsge_likelihood(point, dataset_, dataset_info, options_, M_, estim_params_, ...
        bayestopt_, limits, oo_);
    seconds(n) = cputime - started;
end
fprintf('Timed: %.8f %g\\n', height, min(seconds));
end;
"""


def smets_wouters_likelihood(dynare: Path | None, dsgelab_python: Path | None) -> list[Race]:
    """`dynare` is its `matlab` folder. All start from the stationary law, which `dsgelab` needs."""
    example = workflow_root() / "examples" / "smets_wouters.mod"
    model = read_mod(example)
    data = model.as_array(model.simulate({}, PERIODS, seed=1))
    ours, seconds = timed(lambda: model.log_likelihood({}, data, PRESAMPLE), 200)
    options = f"datafile=sample, presample={PRESAMPLE}, mode_compute=0, mh_replic=0, cova_compute=0"
    text = re.sub(r"estimation\(.*", f"estimation({options}, plot_priors=0);", example.read_text())
    races = []
    with tempfile.TemporaryDirectory() as scratch:
        file, sample = Path(scratch, "race.mod"), Path(scratch, "sample.mat")
        savemat(sample, dict(zip(model.observed, data.T[..., np.newaxis], strict=True)))
        if dsgelab_python:
            # It reads no @#for.
            lines = expand(split_lines(text, file.name), None, {})
            file.write_text("\n".join(line.text for line in lines))
            command = [dsgelab_python, Path(__file__).with_name("dsgelab_peer.py"), file, sample]
            peer = json.loads(subprocess.check_output(command))
            require_agreement(CASE, ours, peer["log_likelihood"], 1e-4)
            races.append(Race(CASE, seconds, "dsgelab", peer["seconds"]))
        if dynare:
            file.write_text(text + _TIMING)
            said = subprocess.check_output(
                [
                    "octave",
                    "--no-gui",
                    "--quiet",
                    "--eval",
                    "addpath(getenv('DYNARE')); dynare race",
                ],
                cwd=scratch,
                env=os.environ | {"DYNARE": str(dynare.resolve())},
                text=True,
            )
            height, theirs = map(float, said.rpartition("Timed:")[2].split()[:2])
            require_agreement(CASE, ours + model.log_prior(), height, 1e-4)
            races.append(Race(CASE, seconds, "Dynare under Octave", theirs))
    return races
