PYTHON ?= python3
BIN := .venv/bin

.PHONY: serve example test test-quick lint docs bench

serve: .venv/.installed
	exec $(BIN)/rfexposure serve $(ARGS)

# The audit exits with 1 because it has findings.
example: .venv/.installed
	$(BIN)/rfexposure assess examples/sample-report.pdf || test $$? = 1

test: .venv/.installed-dev
	$(BIN)/pytest $(ARGS)

test-quick: .venv/.installed-dev
	$(BIN)/pytest -q -n auto --maxprocesses 4 -m "not slow" $(ARGS)

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/.installed
	$(BIN)/python docs/generate.py

bench: .venv/.installed-dev
	$(BIN)/python -m benchmarks.throughput
	$(BIN)/python -m benchmarks.batch_rate
	$(BIN)/python -m benchmarks.archiving
	$(BIN)/python -m benchmarks.search
	$(BIN)/python -m benchmarks.reports
	$(BIN)/python -m benchmarks.limits
	$(BIN)/python -m benchmarks.audit
	$(BIN)/python -m benchmarks.documents $(PDFS)
	$(BIN)/python -m benchmarks.desk $(PDFS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/pip install --quiet --constraint constraints.txt --editable .
	touch $@

.venv/.installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@ .venv/.installed
