PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint

demo: $(VENV)/.has-package
	$(BIN)/python -m spacy project run all
	$(BIN)/python scripts/demo.py training/model-best

test: $(VENV)/.has-test
	$(BIN)/python -m pytest -n 2

lint: $(VENV)/.has-lint
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

$(VENV)/.has-package: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --editable .
	touch $@

# The extras of pyproject.toml, each installed when a target first needs it.
$(VENV)/.has-%: $(VENV)/.has-package
	$(BIN)/python -m pip install --editable ".[$*]"
	touch $@
