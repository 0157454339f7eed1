# Stage 4a: the estimators are tried on samples that a model simulates, at known parameters. Most
# tasks take those from the config and read nothing. A bootstrap takes them from the estimates.


rule monte_carlo:
    """The estimators' bias, spread and coverage on simulated samples."""
    name:
        target("monte_carlo")
    input:
        results_of("monte_carlo"),


for task in tasks_of("monte_carlo"):

    rule:
        name:
            task.rule
        input:
            series=downloads(task),
            samples=earlier(task, "filter"),
            estimates=earlier(task, "estimate"),
            simulations=earlier(task, "monte_carlo"),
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
