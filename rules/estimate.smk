# Stage 3: each model is fitted to its sample, by its paper's method and by ours. What follows from
# a fit, such as smoothed paths and pooled posteriors, reads those estimates and belongs here too.


rule estimate:
    """The estimates on real data, and what follows from them."""
    name:
        target("estimate")
    input:
        results_of("estimate"),


for task in tasks_of("estimate"):

    rule:
        name:
            task.rule
        input:
            series=downloads(task),
            samples=earlier(task, "filter"),
            estimates=earlier(task, "estimate"),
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
