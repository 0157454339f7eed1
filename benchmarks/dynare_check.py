"""The linear models against Dynare, which needs `apt install dynare`.

    python benchmarks/dynare_check.py [--record]

`--record` stores Dynare's figures for tests/analysis/test_dynare.py, which runs without Dynare.
"""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

HERE = Path(__file__).parent
sys.path.insert(0, str(HERE.parent / "tests"))

from analysis.dynare_cases import CASES, OTHER_PHI_PI, RECORD, half_width, ours  # noqa: E402

PERIODS = 40


def by_dynare(name: str) -> dict[str, Any]:
    model, values = CASES[name]
    data = model.simulate(values, 100 + PERIODS, seed=1)[100:].round(4)
    lines = [f"{key} = {value!r};" for key, value in values.items()]
    lines += [f"@#define given = {model.given}", f"@#define other_phi_pi = {OTHER_PHI_PI}", ""]
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(shutil.copytree(HERE / "dynare", Path(scratch) / "run"))
        (folder / "values.mod").write_text("\n".join(lines))
        series = [f"{column} = {data[column].tolist()}';\n" for column in data]
        (folder / "observations.m").write_text("".join(series))
        command = ["octave", "--no-gui", "--quiet", "--eval", f"dynare {name} nolog"]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
        if not (folder / "found.json").exists():
            sys.exit(f"Dynare failed:\n{done.stdout[-2000:]}\n{done.stderr[-2000:]}")
        return {"data": data.to_numpy().tolist(), **json.loads((folder / "found.json").read_text())}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--record", action="store_true")
    record = parser.parse_args().record
    if not shutil.which("octave"):
        sys.exit("Octave and Dynare are needed.")
    found = {name: by_dynare(name) for name in CASES}
    for name, given in found.items():
        theirs = given | {"half_width": half_width(given)}
        print(f"{name}: the largest difference from Dynare {theirs['version']}")
        for key, value in ours(name, np.array(theirs["data"])).items():
            print(f"  {key:<16}{np.abs(value - np.array(theirs[key])).max():.1e}")
    if record:
        rounded = json.loads(json.dumps(found), parse_float=lambda text: round(float(text), 10))
        RECORD.write_text(json.dumps(rounded) + "\n")


if __name__ == "__main__":
    main()
