usage:
  mandatory-flags:
    desc: >-
      The workflow imports its own Python package, so Snakemake and the jobs share one environment.
      Create it from envs/environment.yaml in a checkout of the same release, and activate it.
    flags: ""
  software-stack-deployment:
    conda: true
    apptainer: false
    apptainer+conda: false
  report: true
