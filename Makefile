PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo docs test lint test-transformers

demo: $(VENV)/.has-package
	$(BIN)/python -m spacy project run all
	$(BIN)/python scripts/demo.py training/model-best

docs: $(VENV)/.has-package
	$(BIN)/python scripts/api_page.py

test: $(VENV)/.has-test
	$(BIN)/python -m pytest -n 2

# In an environment of its own, since spaCy imports PyTorch wherever that is installed.
test-transformers:
	$(PYTHON) -m venv $(VENV)/torch
	$(VENV)/torch/bin/python -m pip install --no-compile torch==2.13.0
	$(VENV)/torch/bin/python -m pip install --no-compile --editable ".[transformers]" \
		hypothesis pytest pytorch-crf
	$(VENV)/torch/bin/python -c "import spacy_transformers, torchcrf"
	$(VENV)/torch/bin/python -m pytest tests/reference/test_pytorch_crf.py tests/components/test_transformer.py \
		"tests/docs/test_pages.py::test_every_block_runs[docs/neural.md]"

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
# Without --use-pep517, the pip that comes with Python 3.10 cannot build seqeval.
$(VENV)/.has-%: $(VENV)/.has-package
	$(BIN)/python -m pip install --use-pep517 --editable ".[$*]"
	touch $@
