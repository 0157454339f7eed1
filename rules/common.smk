# The plumbing that all stages share: the plan of the run, helpers for their rules, and the hooks.

import re
from importlib.util import find_spec
from pathlib import Path

from snakemake.exceptions import WorkflowError
from snakemake.logging import logger
from snakemake.utils import min_version

min_version("9.27")
if not find_spec("boundedlab"):
    raise WorkflowError("Install boundedlab in Snakemake's environment: see its docs/install.md.")

from boundedlab.data.downloads.cache import RECORD_SUFFIX
from boundedlab.data.sources import DOWNLOADS
from boundedlab.files import workflow_root
from boundedlab.pipeline import launcher, priorities
from boundedlab.pipeline.closing import closing_words
from boundedlab.pipeline.repair import damage_notes, note_damage, restore_dates
from boundedlab.pipeline.run import prepare

# Defaults are in config/. What --config and --configfile set is laid over them and validated.
RUN = prepare(config, workflow.configfiles, workflow.config_settings.config)
DAMAGED = note_damage(RUN.tasks) if workflow.is_main_process else {}
LOCKS = []


wildcard_constraints:
    chunk=r"\d+",


def target(stage):
    """A user's chapter may bear a stage's name. It keeps it, and the stage gets an underscore."""
    return f"{stage}_" if stage in RUN.studies else stage


def tasks_of(stage):
    return [task for task in RUN.tasks if task.stage == stage]


def results_of(stage):
    """What the stage's target builds, as a function that runs only if that target is asked for."""

    def results(wildcards):
        if not tasks_of(stage):
            logger.warning(f"The chosen studies and data leave no task in the stage {stage}.")
        return [path for task in tasks_of(stage) for path in task.outputs]

    return results


def downloads(task):
    """A data folder's files enter through their checksum, so that touching one reruns nothing."""
    return [path for path in task.input_files if path.is_relative_to(DOWNLOADS)]


def earlier(task, stage):
    """The results of one stage that the task reads. One that is being repaired reruns nothing."""
    planned = RUN.studies[task.study].tasks
    names = [name for name in task.inputs if planned[name].stage == stage]
    paths = [path for name in names for path in task.inputs[name]]
    return [ancient(path) if path in DAMAGED else path for path in paths]


def damage(task):
    """A note that exists only if the job's own result was found cut short. It reruns the job."""
    return lambda wildcards: damage_notes(task.output(wildcards.chunk))


def own_rule_file(study):
    """A study that a user has added may bring rules/<study>.smk, which then defines its target."""
    file = workflow_root() / "rules" / f"{study}.smk"
    is_included = str(file) in map(str, workflow.included)
    return file if file.is_file() and not (RUN.studies[study].own or is_included) else None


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
    asked = {target("data"), "download"} & set(workflow.dag_settings.targets)
    if asked and not RUN.downloads.complete:
        raise SystemExit(1)


onerror:
    logger.info(RUN.shortfalls().rstrip())
