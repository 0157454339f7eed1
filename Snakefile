# boundedlab: five papers on bounded rationality, from raw series to a report.

from importlib.util import find_spec
from pathlib import Path

from snakemake.exceptions import WorkflowError
from snakemake.logging import logger
from snakemake.utils import min_version

min_version("9.27")
if not find_spec("boundedlab"):
    raise WorkflowError("Install boundedlab in Snakemake's environment: see its docs/install.md.")

from boundedlab.pipeline import launcher, priorities
from boundedlab.pipeline.closing import closing_words
from boundedlab.pipeline.repair import damage_notes, note_damage, restore_dates
from boundedlab.pipeline.run import prepare

# Defaults are in config/. What --config and --configfile set is laid over them and validated.
RUN = prepare(config, workflow.configfiles, workflow.config_settings.config)
DAMAGED = note_damage(RUN.tasks) if workflow.is_main_process else {}
LOCKS = []


def outputs():
    """All that the targets asked for, be it new or up to date."""
    return {Path(file) for job in workflow.dag.jobs for file in job.output}


# For the progress and the summary that `boundedlab run` shows.
logger.info(None, extra={"run": RUN, "outputs": outputs})

if not workflow.modifier.is_main_snakefile():
    if any(workflow.modifier.modify_path(one) != one for one in ("results/a", "reports/a")):
        raise WorkflowError("boundedlab writes to results/ and reports/, and takes no prefix.")
    # Snakemake calls no hook of a module. The workflow that uses it holds the lock.
    if workflow.is_main_process and not workflow.output_settings.dryrun:
        RUN.write_specs()


onstart:
    LOCKS.append(RUN.begin())
    launcher.start()


onsuccess:
    restore_dates(DAMAGED)
    logger.info(closing_words(RUN, outputs()).rstrip())
    # A report can do without a file, but whoever asked for the files has not got them.
    if "download" in workflow.dag_settings.targets and not RUN.downloads.complete:
        raise SystemExit(1)


onerror:
    logger.info(RUN.shortfalls().rstrip())


rule all:
    """The report on all chosen studies."""
    default_target: workflow.default_target in (None, "all")
    input:
        [RUN.results(study) for study in RUN.studies],
        RUN.report / "index.html",
        [RUN.report / "report.pdf"] if RUN.has_tex else [],


include: "rules/data.smk"
include: "rules/tasks.smk"
include: "rules/report.smk"
include: "rules/package.smk"


for study, plan in RUN.studies.items():
    if plan.own:

        rule:
            name:
                study
            input:
                RUN.exhibits(study),

    else:

        include: f"rules/{study}.smk"
