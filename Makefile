PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
READY := .venv/.ready
SNAKEMAKE := $(BIN)/snakemake --cores $(CORES)
PYTEST := $(BIN)/python -m pytest --numprocesses auto --maxprocesses 4
SNAKEFILES := Snakefile workflow/main.smk workflow/rules examples/own_rules.smk

.PHONY: reproduce quick claims test lint benchmark reference verified generated dag install

## The paper's experiment, with verdicts in results/report.html.
reproduce: $(READY)
	$(SNAKEMAKE)

quick: $(READY)
	$(SNAKEMAKE) quick

## The paper's experiment and every study, in one report.
claims: $(READY)
	$(SNAKEMAKE) all theorems sensitivity published variants crosscheck benchmarks

test: $(READY)
	$(PYTEST) $(TESTS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/snakefmt --check $(SNAKEFILES)

benchmark: $(READY)
	$(BIN)/python benchmarks/speed.py $(PARTS)

## Renew results/reference from runs of the present code.
reference: $(READY)
	$(SNAKEMAKE) paper results/theorems-picture/trace.png results/published/evidence.png
	cp $(addprefix results/paper/,runs.parquet summary.csv digests.csv success.png) results/reference
	cp results/theorems-picture/trace.png results/reference/wipeouts.png
	cp results/published/evidence.png results/reference/published.png

## Declare the present sources equal to the released ones, if the frozen runs are.
verified: $(READY)
	$(PYTEST) -m "" tests/runs/test_frozen.py
	$(BIN)/python -m spea2plus.store.revisions

## Renew the schema, the keywords and the docs' table from the declared settings.
generated: $(READY)
	$(BIN)/python -m spea2plus.generated

## Renew the picture of the rules.
dag: $(READY)
	$(SNAKEMAKE) --config first_seed=1000000 --rulegraph | dot -Tsvg -Grankdir=LR > docs/rules.svg

install: $(READY)

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or newer is needed: make PYTHON=python3.12 ...")'
	@$(PYTHON) -c 'import os, shutil, sys, sysconfig; cc = os.environ.get("CC") or sysconfig.get_config_var("CC"); sys.exit(sys.version_info >= (3, 14) and not shutil.which(cc.split()[0]) and "With Python 3.14, the package immutables needs a C compiler. Install one, or take an older Python (make PYTHON=python3.13 ...), or use conda: see README.md")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --requirement requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@
