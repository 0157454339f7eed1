# Downloads, for data=download. A job's output is the record beside the file: see docs/data.md.

import re

from boundedlab.data.sources import DOWNLOADS
from boundedlab.data.downloads.cache import RECORD_SUFFIX


# Compute nodes often have no network.
localrules:
    fetch,


rule download:
    """The input files of the chosen studies, with data=download. --forceall refreshes them."""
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
