PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint docs bench wheel-check lowest-check clean

demo: .venv/product
	$(BIN)/fuzzytp solve problems/hexagonal.yaml --rank hexagonal-area --method nwc

test: .venv/development
	$(BIN)/python -m pytest -q -n auto

lint: .venv/development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: .venv/development
	$(BIN)/fuzzytp solve problems/cement.yaml --plot docs/cement.png > /dev/null
	UPDATE_DOCS=1 $(BIN)/python -m pytest -q tests/test_docs.py

# ONLY=engine runs one group. docs/performance.md lists them.
bench: .venv/development
	$(BIN)/python -m benchmarks $(ONLY)

wheel-check: .venv/development
	bash .ci/check-install $(BIN)/python

lowest-check: .venv/development
	bash .ci/check-lowest $(BIN)/python

clean:
	rm -rf .venv dist .mypy_cache .pytest_cache .ruff_cache .hypothesis

.venv/product: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e .
	touch $@

.venv/development: .venv/product
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e ".[dev]"
	touch $@
