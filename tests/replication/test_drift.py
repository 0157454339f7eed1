import pytest

from boundedlab.pipeline.run import prepare
from boundedlab.replication.check import CheckResult
from boundedlab.replication.numbers import Item
from boundedlab.replication.reference import Expected

ROWS = [f"line {row}" for row in range(50)]


def compare(firm=0, sensitive=0):
    """A study with 50 numbers of each kind, of which the given counts are off."""

    def item(name, off):
        numbers = {(row, "x"): 2.0 if at < off else 1.0 for at, row in enumerate(ROWS)}
        return Item("study", name, "key", numbers, sensitive=name == "chaos")

    expected = {(row, "x"): Expected(1.0, 0.1) for row in ROWS}
    outcome = CheckResult()
    reference = {("smooth", "key"): expected, ("chaos", "key"): expected}
    outcome.add([item("smooth", firm), item("chaos", sensitive)], reference)
    return outcome


def test_one_firm_number_is_drift():
    outcome = compare(firm=1)
    assert outcome.exit_code == 1
    assert outcome.drifted == ["study smooth, line 0, x: 2, expected 1 ± 0.1"]


@pytest.mark.parametrize(
    ("off", "exit_code", "label"), [(5, 0, "sensitive to rounding"), (6, 1, "drifted")]
)
def test_sensitive_numbers_are_always_named_and_drift_beyond_a_tenth(off, exit_code, label):
    outcome = compare(sensitive=off)
    assert outcome.exit_code == exit_code
    assert str(outcome).count(f"{label}: study chaos") == off


def test_a_task_inherits_sensitivity_from_its_inputs():
    tasks = prepare({"studies": "lower_bound"}).studies["lower_bound"].tasks
    assert tasks["implications"].sensitive
    assert not tasks["sample"].sensitive
