PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-slow lint

demo: .venv/installed
	$(BIN)/syncline demo

test: .venv/installed
	$(BIN)/python -m pytest -n auto -m "not slow"

test-slow: .venv/installed
	$(BIN)/python -m pytest -n auto -m slow

# mypy and import-linter cannot see through the editable install's folder mapping, so they read a plain install.
lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build
	$(BIN)/pip install --quiet --no-deps --target build/typed .
	MYPYPATH=build/typed $(BIN)/mypy -p syncline
	PYTHONPATH=build/typed $(BIN)/lint-imports --no-cache

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --editable ".[test,lint]"
	touch $@
