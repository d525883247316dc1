PYTHON ?= python3
BIN := .venv/bin
# One more than two cores, because many tests wait for a server. Each further one starts servers of its own.
TEST_PROCESSES ?= 3
MARKS ?= not long

.PHONY: serve example test test-quick test-long test-python lint lint-page docs sbom bench

serve: .venv/.installed-ocr
	exec $(BIN)/rfexposure serve $(ARGS)

# The review exits with 1 because it has discrepancies.
example: .venv/.installed
	$(BIN)/rfexposure application examples/application || test $$? = 1

test: .venv/.installed-dev
	$(BIN)/pytest -n $(TEST_PROCESSES) --dist worksteal -m "$(MARKS)" $(ARGS)

test-quick: .venv/.installed-dev
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal -m "not slow" $(ARGS)

test-long:
	RFX_SEEDS_TIMES=5 RFX_COLD_STARTS=1 $(MAKE) test MARKS=

# The README's main job on another Python, as in `make test-python OTHER_PYTHON=python3.15`.
test-python: .venv/.installed-dev
	$(OTHER_PYTHON) -m venv --clear build/other-python
	build/other-python/bin/pip install --quiet --constraint constraints.txt .
	RFX_COMMAND=$(CURDIR)/build/other-python/bin/rfexposure $(BIN)/pytest -n 2 tests/service/test_main_job.py

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Of all the targets, only this one needs Node.
lint-page: .venv/.installed-dev service/node_modules/.package-lock.json
	$(BIN)/python service/check_page.py

docs: .venv/.installed
	$(BIN)/python docs/generate.py

# The tool and the product have an environment each, so that only the product's dependencies are listed.
sbom:
	$(PYTHON) -m venv build/sbom-tool
	build/sbom-tool/bin/pip install --quiet --constraint constraints.txt cyclonedx-bom
	$(PYTHON) -m venv --clear --without-pip build/sbom
	build/sbom-tool/bin/pip --python build/sbom/bin/python install --quiet --constraint constraints.txt '.[ocr,seal]'
	build/sbom-tool/bin/cyclonedx-py environment build/sbom --output-file build/sbom.cdx.json

bench: .venv/.installed-dev
	$(BIN)/python -m benchmarks.throughput
	$(BIN)/python -m benchmarks.batch_rate
	$(BIN)/python -m benchmarks.archiving
	$(BIN)/python -m benchmarks.search
	$(BIN)/python -m benchmarks.reports
	$(BIN)/python -m benchmarks.limits
	$(BIN)/python -m benchmarks.audit
	$(BIN)/python -m benchmarks.documents $(PDFS)
	$(BIN)/python -m benchmarks.scans $(PDFS)
	$(BIN)/python -m benchmarks.desk $(PDFS)
	$(BIN)/python -m benchmarks.applications $(APPLICATION)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/pip install --quiet --constraint constraints.txt --editable .
	touch $@

# Some platforms have no wheels for the extra, and the service runs without it.
.venv/.installed-ocr: .venv/.installed
	$(BIN)/pip install --quiet --constraint constraints.txt --only-binary numpy,onnxruntime,opencv-python-headless \
		--editable '.[ocr]' || echo "The extra ocr was not installed, so scans will be refused. Delete $@ to try again."
	touch $@

.venv/.installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch .venv/.installed .venv/.installed-ocr $@

service/node_modules/.package-lock.json: service/package.json service/package-lock.json
	cd service && npm ci --no-audit --no-fund
