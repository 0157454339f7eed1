# Stage 5: each study's results, from all the stages before, become its tables, figures and verdicts.
# These are then bound into one report. Nothing here estimates, so editing an exhibit is cheap.

for study in RUN.studies:

    rule:
        name:
            f"{study}__exhibits"
        input:
            RUN.results(study),
        output:
            report(
                directory(RUN.exhibits(study)),
                patterns=["{exhibit}.svg", "{exhibit}.csv"],
                category=study,
                labels={"exhibit": "{exhibit}"},
            ),
        log:
            RUN.log(study),
        benchmark:
            RUN.benchmark(study)
        priority: priorities.EXHIBITS
        threads: priorities.exhibit_threads()
        resources:
            mem_mb=2000,
            runtime=30,
        params:
            spec=str(RUN.spec),
            study=study,
            fingerprint=RUN.fingerprint(study),
        message:
            f"{study}: tables, figures and verdicts"
        shell:
            '"$BOUNDEDLAB_PYTHON" -m boundedlab.pipeline.present '
            "{params.spec:q} {params.study} {threads} 2>&1 | tee {log:q} >&2"

    if own_rule_file(study):

        include: own_rule_file(study)

    else:

        rule:
            """One study alone: its exhibits, and a page of its own."""
            name:
                study
            input:
                RUN.exhibits(study),


rule report:
    """The HTML and LaTeX report, and the lists of verdicts, claims, exhibits and times."""
    input:
        [RUN.exhibits(study) for study in RUN.studies],
    output:
        RUN.pages,
        RUN.report / "report.tex",
        report(RUN.report / "scoreboard.csv", category="verdicts"),
        report(RUN.report / "claims.csv", category="verdicts"),
        report(RUN.report / "readings.csv", category="verdicts"),
        report(RUN.report / "summary.csv", category="verdicts"),
        report(RUN.report / "exhibits.csv", category="verdicts"),
        RUN.report / "timings.csv",
        multiext(str(RUN.report / "frontispiece"), ".svg", ".pdf") if RUN.has_papers else [],
    log:
        RUN.log("report"),
    benchmark:
        RUN.benchmark("report")
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        spec=str(RUN.spec),
        fingerprint=RUN.fingerprint(),
    message:
        "Writing the report"
    shell:
        '"$BOUNDEDLAB_PYTHON" -m boundedlab.pipeline.publish '
        "{params.spec:q} 2>&1 | tee {log:q} >&2"


rule pdf:
    """The report as a PDF. Needs pdflatex."""
    input:
        [RUN.exhibits(study) for study in RUN.studies],
        source=RUN.report / "report.tex",
    output:
        RUN.report / "report.pdf",
    log:
        RUN.log("pdf"),
    benchmark:
        RUN.benchmark("pdf")
    resources:
        mem_mb=1000,
        runtime=10,
    message:
        "Typesetting the report"
    shell:
        '"$BOUNDEDLAB_PYTHON" -m boundedlab.pipeline.typeset '
        "{input.source:q} {output:q} 2>&1 | tee {log:q} >&2"
