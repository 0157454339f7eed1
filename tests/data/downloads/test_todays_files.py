"""`data=download` against a local server that has what the publishers have today."""

import io
import zipfile

import pandas as pd
import pytest
from loopback import today
from loopback.server import PAGE, send

from boundedlab.cli import main
from boundedlab.data.calendar import on_calendar
from boundedlab.data.downloads.job import download
from boundedlab.data.inputs import load
from boundedlab.data.reader import read_series
from boundedlab.fingerprint import checksum
from boundedlab.pipeline.reference_inputs import compare
from boundedlab.pipeline.run import prepare

STUDY = "cognitive_discounting"
LEAST_EFFORT = {
    "likelihood": {"starts": 1},
    "score_sets": {"draws": 20, "starts": 1, "iterations": 2},
    "simulated": {"samples": 1, "coverage_runs": 2},
    "size": {"runs": 2},
    "weak_instruments": {"runs": 2},
    "chart": {"gamma_points": 10, "most_definitions": 1},
}


def test_only_revised_series_differ_from_the_reference(server, network, data_folder):
    today.serve(server, data_folder, awm_update=15)
    run = prepare({"data": "download", "downloads": network})
    for wanted in run.downloads.files.values():
        download(wanted, run.downloads.network)
    judged = [task for task in run.tasks if not run.studies[task.study].ours]
    inputs = {(task.study, name): one for task in judged for name, one in task.series.items()}
    differing = {
        name
        for (study, name), one in inputs.items()
        if one.path.is_file() and compare(study, name, one, checksum(one.path)).differs
    }
    # Updates 15 and 18 have the same interest rate.
    assert differing == {"dax", "hsi", "awm_YER", "awm_HICP", "awm_YED"}
    assert [one.file for one in run.downloads.files.values() if not one.path.is_file()] == [
        "awm/awm19up15.csv"
    ]
    ours, theirs = (
        on_calendar(prices, "weekdays")["1993":"2013"]
        for prices in (
            load("ftse", inputs["brock_hommes", "ftse"])[0],
            read_series(data_folder / "indices/ftse.csv"),
        )
    )
    # Yahoo has lost this trading day.
    assert list(ours.index[ours != theirs]) == [pd.Timestamp("2012-05-28")]


@pytest.mark.full
@pytest.mark.workflow
def test_a_report_comes_without_a_source_and_later_blames_no_paper_for_a_revision(
    workflow, tmp_path, server, network, data_folder
):
    today.serve(server, data_folder)
    file, column = "other/Laubach_Williams_current_estimates.xlsx", "One-Sided Estimates rstar"
    revised = read_series(data_folder / file, column) + 0.1
    revised.rename(column).to_csv(table := io.BytesIO())
    server.files["laubach_williams"] = table.getvalue()
    server.faults["GDPDEF"] = [send(PAGE, 502)]
    config = {"data": "download", "studies": STUDY, "downloads": network, STUDY: LEAST_EFFORT}
    report = tmp_path / "reports/quick-download"

    def listed(name):
        return pd.read_csv(report / f"{name}.csv", index_col="exhibit")

    output = workflow(tmp_path, config, "package", "--cores", "1")
    assert f"{STUDY} is incomplete" in "\n".join(output.splitlines()[-5:])
    status = listed("exhibits")["status"]
    assert (status["table_1"], status["table_2"]) == ("needs data", "built")
    notes = listed("scoreboard")["note"]["table_1"]
    assert notes.str.contains("fred/GDPDEF.csv, which could not .* 502 .* FRED_API_KEY").all()
    assert main(["check", str(report), "--reference", "reference", "--record"]) == 0
    with zipfile.ZipFile(f"{report}.zip") as package:
        assert "needs data" in package.read("README.md").decode()

    del server.faults["GDPDEF"]
    assert "incomplete" not in workflow(tmp_path, config, "report", "--cores", "1")
    assert (listed("exhibits")["status"] == "built").all()
    scores = listed("scoreboard")
    blamed = scores[scores["note"].str.contains("Differs from the reference", na=False)]
    # Only the IS curve has a natural rate.
    assert set(blamed.index) == {"table_3", "table_5", "figure_2", "figure_4"} & set(scores.index)
    assert set(scores["verdict"]["table_3"]) == {"not comparable"}
    assert set(scores["verdict"]["table_4"]) & {"matches", "differs"}
    page = (report / "index.html").read_text()
    assert "<strong>Differs from the reference in the quarterly means of 1962Q2 to 2016Q4" in page
    assert "Agrees with the reference" in page
