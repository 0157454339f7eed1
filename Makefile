# DATA, SCALE, RUN and STUDIES set the config keys of those names; CONFIG names a config file.
CORES ?= all
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

SETTINGS := $(if $(DATA),data="$(DATA)") $(if $(SCALE),scale="$(SCALE)") \
	$(if $(RUN),run="$(RUN)") $(if $(STUDIES),studies="$(STUDIES)")
OPTIONS := $(strip --cores $(CORES) $(if $(CONFIG),--configfile "$(CONFIG)") \
	$(if $(strip $(SETTINGS)),--config $(SETTINGS)))

.PHONY: report package test test-full bench lint format schema pins clean

report: $(VENV)/.runs
	$(BIN)/boundedlab run $(OPTIONS)

package: $(VENV)/.runs
	$(BIN)/boundedlab run package $(OPTIONS)

test: lint
	$(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder -m "not full"

# Whole studies, and the quick scale against its references, in a browser, as a package and a wheel.
test-full: $(VENV)/.tests
	$(BIN)/pytest -n 2 --dist loadgroup -m full

lint: $(VENV)/.tests
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/snakefmt --check Snakefile workflow/Snakefile rules
	$(BIN)/mypy
	$(BIN)/lint-imports

format: $(VENV)/.tests
	$(BIN)/ruff check --fix .
	$(BIN)/ruff format .
	$(BIN)/snakefmt Snakefile workflow/Snakefile rules

# One BLAS thread, so that ours and the peers get one core each.
bench: $(VENV)/.runs $(VENV)/peer/.installed $(VENV)/black-it/.installed $(VENV)/jax/.installed \
		$(VENV)/dsgelab/.installed
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks --peer-python $(VENV)/peer/bin/python \
		--black-it-python $(VENV)/black-it/bin/python --jax-python $(VENV)/jax/bin/python \
		--dsgelab-python $(VENV)/dsgelab/bin/python $(if $(DATA),--data "$(DATA)")

schema: $(VENV)/.runs
	$(BIN)/python -c "from boundedlab.pipeline.config import schema; print(schema(), end='')" \
		> workflow/config.schema.json

# Needs uv. The pins hold for every platform and every Python from 3.11.
PIN := uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate
pins:
	$(PIN) pyproject.toml --extra dev --extra slurm -o envs/requirements-dev.txt
	$(PIN) pyproject.toml --constraint envs/requirements-dev.txt -o envs/requirements.txt

clean:
	rm -rf results reports .snakemake

$(VENV)/.runs: envs/requirements.txt pyproject.toml
	@$(PYTHON) envs/check_platform.py
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet -r envs/requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	$(BIN)/python -m compileall -q src
	touch $@

$(VENV)/.tests: $(VENV)/.runs envs/requirements-dev.txt
	$(BIN)/python -m pip install --quiet -r envs/requirements-dev.txt
	touch $@

# Peers have their own environments: `particles` and `black-it` pin an old NumPy.
$(VENV)/%/.installed: envs/requirements-%.txt
	$(PYTHON) -m venv $(VENV)/$*
	$(VENV)/$*/bin/python -m pip install --quiet -r $<
	touch $@
