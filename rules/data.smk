# Stage 1: the raw series. With data=download they are fetched from FRED, Yahoo and other sources.
# A job's output is the record beside the file: see docs/data.md. Bundled data, or a folder of your
# own, need no job.


# Compute nodes often have no network.
localrules:
    fetch,


rule data:
    """The input files of the chosen studies, with data=download. --forceall refreshes them."""
    name:
        target("data")
    input:
        [download.record for download in RUN.downloads.files.values()],


rule download:
    """Another name for `data`."""
    input:
        [download.record for download in RUN.downloads.files.values()],


rule fetch:
    output:
        update(DOWNLOADS / f"{{file}}{RECORD_SUFFIX}"),
    log:
        DOWNLOADS / "{file}.log",
    wildcard_constraints:
        file="|".join(map(re.escape, RUN.downloads.files)) or "(?!)",
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        series=lambda wildcards: RUN.downloads.files[wildcards.file].request,
    message:
        "Downloading {wildcards.file}"
    shell:
        '"$BOUNDEDLAB_PYTHON" -m boundedlab.data.downloads.job '
        "{wildcards.file:q} 2>&1 | tee {log:q} >&2"
