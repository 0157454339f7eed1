import argparse
import shutil
from pathlib import Path

import pandas as pd

from benchmarks import (
    calibration,
    files,
    filters,
    fits,
    linear_fit,
    own_models,
    readings,
    robust_set,
    smets_wouters,
)
from boundedlab.files import write_text

parser = argparse.ArgumentParser(prog="python -m benchmarks")
parser.add_argument("--peer-python", type=Path, required=True, help="a Python that has `particles`")
parser.add_argument("--black-it-python", type=Path, help="a Python that has `black_it`")
parser.add_argument("--jax-python", type=Path, help="a Python that has `jax`")
parser.add_argument("--dsgelab-python", type=Path, help="a Python that has `dsgelab`")
parser.add_argument(
    "--dynare", type=Path, default=Path("/usr/lib/dynare/matlab"), help="Dynare's matlab folder"
)
parser.add_argument(
    "--data", type=Path, help="a data folder; without it, filters get simulated data"
)


def show(table: pd.DataFrame, file: str) -> None:
    write_text(Path("results") / file, table.to_csv(index=False, float_format="%.4g"))
    print(table.to_string(index=False, float_format="{:.4g}".format), flush=True)


if __name__ == "__main__":
    options = parser.parse_args()
    has_dynare = options.dynare.is_dir() and shutil.which("octave")
    if not has_dynare:
        print(f"The races with Dynare are left out: they need Octave, and {options.dynare}.")
    races = pd.DataFrame(
        [
            *fits.brock_hommes_fit(options.jax_python),
            *fits.heuristic_switching_fit(options.jax_python),
            *([linear_fit.linear_fit(options.dynare)] if has_dynare else []),
            *smets_wouters.smets_wouters_likelihood(
                options.dynare if has_dynare else None, options.dsgelab_python
            ),
            *filters.filter_races(options.peer_python, options.data),
            *robust_set.robust_set(),
        ]
    )
    show(races.assign(ratio=races["peer_seconds"] / races["ours_seconds"]), "benchmarks.csv")
    groups = readings.kernel_terms, readings.lower_bound, readings.second_core, readings.tenfold
    others = files.large_files, own_models.step_functions, own_models.first_fit
    found = [one for group in (*groups, *others) for one in group()]
    if options.black_it_python:
        found += calibration.four_types(options.black_it_python, options.data)
    show(pd.DataFrame(found), "benchmark-readings.csv")
