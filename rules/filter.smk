# Stage 2: raw series become the samples that the models observe: growth rates, gaps from a trend
# and inflation, over each paper's span. The studies of stock indices and the forecast race filter
# inside their own tasks, since the filter is among what they vary or must not look ahead.
#
# Here and in the next four stages, each task is a rule named <study>__<task>, with a job for each
# chunk. Its output is results/<study>/<task>-<key>/, where the key is a hash of its code, settings
# and inputs. So an edit reruns exactly what depends on it.


rule filter:
    """The samples that the models are fitted to."""
    name:
        target("filter")
    input:
        results_of("filter"),


for task in tasks_of("filter"):

    rule:
        name:
            task.rule
        input:
            series=downloads(task),
            samples=earlier(task, "filter"),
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
