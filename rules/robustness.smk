# Stage 4c: the estimates are made again with one choice changed: the data, the reading of the
# paper's equations, the optimiser, or the accuracy of a solver or particle filter.


rule robustness:
    """The estimates under other data, specifications and numerical methods."""
    name:
        target("robustness")
    input:
        results_of("robustness"),


for task in tasks_of("robustness"):

    rule:
        name:
            task.rule
        input:
            series=downloads(task),
            samples=earlier(task, "filter"),
            estimates=earlier(task, "estimate"),
            variants=earlier(task, "robustness"),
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
