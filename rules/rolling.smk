# Stage 4b: the models are fitted again on windows that move through the sample. This shows how the
# estimates drift, and in the forecast race, how well each window forecasts what comes after it.


rule rolling:
    """The estimates and forecasts on moving windows."""
    name:
        target("rolling")
    input:
        results_of("rolling"),


for task in tasks_of("rolling"):

    rule:
        name:
            task.rule
        input:
            series=downloads(task),
            samples=earlier(task, "filter"),
            estimates=earlier(task, "estimate"),
            windows=earlier(task, "rolling"),
            damage=damage(task),
        output:
            directory(task.output("{chunk}")),
        log:
            task.output("{chunk}").with_suffix(".log"),
        benchmark:
            task.output("{chunk}").with_suffix(".tsv")
        priority: priorities.priority(task, RUN.studies[task.study])
        threads: task.threads
        resources:
            mem_mb=task.memory_mb,
            runtime=task.minutes,
        params:
            spec=str(task.spec),
        message:
            f"{task.study}: {task.name}, part {{wildcards.chunk}} of {task.chunks}"
        shell:
            '"$BOUNDEDLAB_PYTHON" -m boundedlab.pipeline.launcher '
            "{params.spec:q} {wildcards.chunk} {threads} 2>&1 | tee {log:q} >&2"
