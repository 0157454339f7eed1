# boundedlab: five papers on bounded rationality, from raw series to a report.
#
#                                  monte_carlo
#     data -> filter -> estimate -> rolling      -> report -> package
#                                  robustness
#
# Each stage has a file in rules/, and a target of its name that builds it for all chosen studies.
# The settings are in config/. A study's plan.py lists its tasks, and names the stage of each.


include: "rules/common.smk"


rule all:
    """The report on all chosen studies."""
    default_target: workflow.default_target in (None, "all")
    input:
        [RUN.results(study) for study in RUN.studies],
        RUN.report / "index.html",
        [RUN.report / "report.pdf"] if RUN.has_tex else [],


include: "rules/data.smk"
include: "rules/filter.smk"
include: "rules/estimate.smk"
include: "rules/monte_carlo.smk"
include: "rules/rolling.smk"
include: "rules/robustness.smk"
include: "rules/report.smk"
include: "rules/package.smk"
