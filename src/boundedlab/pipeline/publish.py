"""The job that joins the studies' chapters into the report: `publish RUN_SPEC`."""

import sys
from pathlib import Path

from boundedlab.files import write_text
from boundedlab.pipeline.run import Run
from boundedlab.pipeline.timings import timings_csv
from boundedlab.report.chapter import FILE_NAME, Chapter
from boundedlab.report.documents import write_report


def publish(run: Run) -> None:
    files = [run.exhibits(study) / FILE_NAME for study in run.studies]
    chapters = [Chapter.model_validate_json(file.read_bytes()) for file in files]
    write_report(run.report, chapters, run.summary)
    write_text(run.report / "timings.csv", timings_csv(run))


if __name__ == "__main__":
    publish(Run.model_validate_json(Path(sys.argv[1]).read_bytes()))
