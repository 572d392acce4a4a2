PYTHON ?= python3
BIN := .venv/bin

# The tests start dozens of processes. Each module is compiled once, when it is first imported.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint schemas

demo: .venv/.installed
	$(BIN)/replan demo

test: .venv/.installed-dev
	$(BIN)/python -c "from replan_solver.portfolio.warm import warm_up; warm_up()"
	$(BIN)/pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder --durations 15

lint: .venv/.installed-dev
	$(BIN)/ruff check --no-cache .
	$(BIN)/ruff format --no-cache --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

schemas: .venv/.installed
	$(BIN)/python -m replan_schemas.documents schemas

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --no-compile --editable '.[dev]'
	touch $@ .venv/.installed
