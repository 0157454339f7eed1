# conda env create -f envs/environment.yaml && conda activate boundedlab
name: boundedlab
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.txt
      - --editable ..
