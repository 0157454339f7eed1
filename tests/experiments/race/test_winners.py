import math
from types import SimpleNamespace

import pandas as pd
import pytest

from boundedlab.experiments.race.tables import score_cells
from boundedlab.experiments.race.winners import winner
from boundedlab.report.table import cell_text

NAN = math.nan


def league(scores, p_values):
    columns = {"log_score_4": scores, "set_p_value_4": p_values}
    table = pd.DataFrame(columns, index=list("abcdefghi")[: len(scores)])
    return SimpleNamespace(table=table.assign(in_set_4=table["set_p_value_4"] > 0.1))


@pytest.mark.parametrize(
    ("scores", "p_values", "said"),
    [
        ([-3, -1, -2], [0, 1, 0.02], "b forecasts best, and by more than luck."),
        ([-3, -1, -2], [0.2, 1, 0.4], "b forecasts best, but its lead over every rival could be"),
        ([-3, -1, -2], [0, 1, 0.4], "lead over c could be luck. Only a trails by more than luck."),
        ([-3, -1, -2], [NAN] * 3, "b forecasts best, but there are too few forecasts to say"),
        ([NAN, -1, -2], [NAN, 1, 0.4], "b forecasts best, but its lead over c could be luck."),
        (range(9), [0] * 4 + [1] * 5, "over 4 rivals could be luck. The other 4 trail by more"),
        ([NAN, -1, NAN], [NAN, 1, NAN], "4 periods ahead, only b gave forecasts."),
    ],
)
def test_the_winner_is_that_of_the_horizon_and_the_set_says_what_is_luck(scores, p_values, said):
    assert said in winner(league(scores, p_values), 4)


def test_the_table_says_in_or_out_only_where_the_set_has_answered():
    rows = league([-3, -1, -2], [0.02, 1, NAN]).table.iterrows()
    assert [[cell_text(cell) for cell in score_cells(row, 4)] for _, row in rows] == [
        ["\N{MINUS SIGN}3.00", "out 0.02"],
        ["\N{MINUS SIGN}1.00", "in 1.00"],
        ["\N{MINUS SIGN}2.00", "\N{EN DASH}"],
    ]
