from types import SimpleNamespace

import numpy as np
import pandas as pd

from boundedlab.pipeline.context import Context
from boundedlab.report.exhibit import Evidence
from boundedlab.report.table import Heading
from boundedlab.studies.coverage import samples
from boundedlab.studies.coverage.exhibits import shares
from boundedlab.studies.coverage.settings import CoverageExperiment, Settings

MODELS = {"brock_hommes": {"periods": 300, "points": {"calm": {}, "explosive": {"g2": 5.0}}}}


def evidence(table):
    runs = {"built_in": 1, "examples": 0}
    settings = Settings(level=0.95, acceptable=(0.9, 0.98), models=MODELS, runs=runs, chunks=1)
    results = {"built_in": SimpleNamespace(table=lambda name: table)}
    return Evidence(settings, "paper", results, {}, {}, {})


def test_chunks_change_nothing_and_a_failure_counts_as_a_miss():
    experiment = CoverageExperiment(level=0.95, models=MODELS, runs=3)
    whole = samples.intervals(experiment, Context(1))["intervals"]
    parts = [samples.intervals(experiment, Context(1, chunk=n, chunks=2)) for n in range(2)]
    pd.testing.assert_frame_equal(
        whole, pd.concat([one["intervals"] for one in parts], ignore_index=True)
    )
    content = shares.table(evidence(whole))
    assert "Of 6 fits, 3 failed" in content.caption
    assert [row[4].value for row in content.parts.rows[-4:]] == [0, 0, 0, 0]


def test_the_rule_for_a_miss():
    cases = {"a": (269, ""), "b": (270, ""), "c": (294, ""), "d": (295, ""), "e": (300, "weak")}
    common = {"model": "brock_hommes", "point": "calm", "message": "", "converged": True}
    common |= {"run": np.arange(300), "truth": 0.0, "estimate": 0.0, "error": 1.0, "high": 2.0}
    table = pd.concat(
        pd.DataFrame(common).assign(
            parameter=name, identification=flag, low=np.where(np.arange(300) < covered, -1, 1)
        )
        for name, (covered, flag) in cases.items()
    )
    rows = [row for row in shares.table(evidence(table)).parts.rows if not isinstance(row, Heading)]
    assert [row[-1] for row in rows] == ["too low", "", "", "too high", ""]
    assert "Of 5 parameters and true points, 3 cover" in shares.finding(evidence(table))
