import math

import pytest

from boundedlab.errors import BoundedLabError
from boundedlab.replication.numbers import Item, open_run
from boundedlab.replication.reference import expectations, read_reference, reference_text

NUMBERS = {(row, column): 10.0 for row in "ab" for column in "xy"}


def tolerances(**moved):
    twin = NUMBERS | {tuple(cell): value for cell, value in moved.items()}
    found = expectations(Item("s", "t", "k", NUMBERS), [Item("s", "t", "k", twin)])
    return {"".join(cell): round(one.tolerance, 3) for cell, one in found.items()}


def test_mere_rounding_leaves_every_tolerance_tight():
    assert set(tolerances(ax=10 + 1e-9).values()) == {0.01}


def test_a_sensitive_number_loosens_its_row_and_column_most():
    assert tolerances(ax=10.4) == {"ax": 3.0, "ay": 1.0, "bx": 1.0, "by": 0.1}


def test_a_number_that_another_processor_lacks_is_no_reference():
    assert "ax" not in tolerances(ax=math.nan)


def test_a_sensitive_item_is_loose_even_if_no_repeat_moved_it():
    item = Item("s", "t", "k", NUMBERS, sensitive=True)
    assert expectations(item, [item])["a", "x"].tolerance == pytest.approx(0.1, abs=1e-4)
    assert expectations(item)["a", "x"].tolerance == pytest.approx(1.0, abs=1e-4)


def test_references_survive_a_round_trip(tmp_path):
    numbers = {("a, b", 'τ "x"'): 1.5, ("c", "y"): math.inf}
    reference = {("t", "k"): expectations(Item("s", "t", "k", numbers))}
    (tmp_path / "s.csv").write_text(reference_text(reference), encoding="utf-8")
    stored = read_reference(tmp_path / "s.csv")["t", "k"]
    assert {cell: one.value for cell, one in stored.items()} == numbers


def test_an_unknown_run_is_named(tmp_path):
    with pytest.raises(BoundedLabError, match="There is no run"):
        open_run(str(tmp_path / "reports" / "quick"))


def test_a_damaged_run_is_named(tmp_path):
    (folder := tmp_path / "results" / "runs" / "quick").mkdir(parents=True)
    (folder / "run.json").write_text("{")
    with pytest.raises(BoundedLabError, match=r"run\.json is damaged"):
        open_run(str(tmp_path / "reports" / "quick"))


@pytest.mark.parametrize("text", ["", "a;b\n", reference_text({}) + "t,k,a,x,1.5\n"])
def test_a_damaged_reference_is_named(tmp_path, text):
    (tmp_path / "s.csv").write_text(text)
    with pytest.raises(BoundedLabError, match=r"s\.csv is damaged"):
        read_reference(tmp_path / "s.csv")
