PYTHON ?= python3
BIN := .venv/bin
PACKAGES := cli formal golden hdl host sim synth tb

.PHONY: demo test lint simulators bench soak mutate prove clean

demo: .venv/installed
	$(BIN)/python examples/demo.py build/demo

test: lint simulators
	$(BIN)/pytest -n 2 --dist worksteal --durations 20

lint: .venv/installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	@# mypy cannot follow the package-dir mapping, so it gets a tree of links.
	@mkdir -p build/types/rankcore
	@for package in $(PACKAGES); do ln -sfn ../../../$$package build/types/rankcore/$$package; done
	$(BIN)/mypy -p rankcore
	$(BIN)/mypy bench examples integrations

simulators:
	@sh .ci/system-packages

bench: .venv/installed-test
	$(BIN)/python -m bench.figures $(if $(LIBERTY),--liberty "$(LIBERTY)")

soak: .venv/installed-test simulators
	$(BIN)/python -m bench.soak

mutate: .venv/installed-test simulators
	$(BIN)/python -m bench.mutate
	$(BIN)/python -m bench.mutate_proofs

prove: .venv/installed-test
	$(BIN)/python -m bench.assertions
	$(BIN)/python -m bench.prove

clean:
	rm -rf build

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	@touch $@

.venv/installed-test: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[test]'
	@touch $@ .venv/installed
