"""Rules on names that no linter knows."""

import ast
from collections import defaultdict

from boundedlab.fingerprint import PACKAGE

# Each study or model has its own, in the same role.
ALIKE = {
    "Calibration",
    "Cell",
    "EstimatorSettings",
    "MonteCarlo",
    "Options",
    "Runs",
    "SampleSettings",
}
ALIKE |= {"Settings", "Specification"}


def test_no_two_unlike_classes_share_a_name():
    homes = defaultdict(list)
    for file in set(PACKAGE.rglob("*.py")) - set(PACKAGE.glob("legacy/*.py")):
        for node in ast.parse(file.read_bytes()).body:
            if isinstance(node, ast.ClassDef):
                homes[node.name].append(file.relative_to(PACKAGE).as_posix())
    shared = {name: files for name, files in homes.items() if len(files) > 1}
    assert {name: files for name, files in shared.items() if name not in ALIKE} == {}
    assert all(
        file.endswith(("settings.py", "setup.py")) for files in shared.values() for file in files
    )
