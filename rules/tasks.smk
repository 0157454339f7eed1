# One rule for each task in the studies' plans. The output path holds a hash of the task's code,
# settings and inputs, so an edit reruns exactly what depends on it.

for task in RUN.tasks:

    rule:
        name:
            f"{task.study}__{task.name}"
        input:
            [ancient(path) if path in DAMAGED else path for path in task.input_files],
            lambda wildcards, task=task: damage_notes(task.output(wildcards.chunk)),
        output:
            directory(task.output("{chunk}")),
        log:
            f"{task.output('{chunk}')}.log",
        benchmark:
            f"{task.output('{chunk}')}.tsv"
        wildcard_constraints:
            chunk=r"\d+",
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
