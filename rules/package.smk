# After the report: all that a data editor needs to repeat the run, in one archive.


rule package:
    """A replication package of this run: code, settings, data, results, report and README."""
    input:
        rules.all.input,
    output:
        f"{RUN.report}.zip",
    log:
        RUN.log("package"),
    benchmark:
        RUN.benchmark("package")
    resources:
        mem_mb=2000,
        runtime=20,
    params:
        spec=str(RUN.spec),
    message:
        "Writing the replication package"
    shell:
        '"$BOUNDEDLAB_PYTHON" -m boundedlab.replication.package '
        "{params.spec:q} {output:q} 2>&1 | tee {log:q} >&2"
