# Each target sets up what it needs in .venv. Choose another Python with `make test PYTHON=python3.13 VENV=.venv-3.13`.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

# durable-rules is old C. GCC 14 and Clang 16 refuse what earlier compilers only warned of.
OLD_C := -Wno-error=implicit-function-declaration -Wno-error=int-conversion -Wno-error=incompatible-pointer-types
INSTALL := CPPFLAGS="$(CPPFLAGS) $(OLD_C)" PIP_DISABLE_PIP_VERSION_CHECK=1
PINNED := install --quiet --constraint constraints.txt

.PHONY: help demo test lint wheel windows pins clean prerequisites

help:
	@echo "make demo    audit the invented customer that ships with the package, and write the PDF to audit-out/"
	@echo "make test    run the tests; pass pytest options as ARGS='-k ratchet'"
	@echo "make lint    run ruff, mypy and the rule book's own checks"
	@echo "make wheel   build dist/*.whl, install it outside the checkout and run the demo there"
	@echo "make windows show that every dependency has a wheel for Windows"
	@echo "make pins    write constraints.txt anew, with the newest versions that pyproject.toml allows"
	@echo "make clean   remove $(VENV) and all that these targets wrote"

demo: $(VENV)/.product
	$(BIN)/swpa-audit demo

# A file's tests share their fixtures, and the many processes that they start share compiled modules.
test: $(VENV)/.tools
	PYTHONDONTWRITEBYTECODE= $(BIN)/pytest --numprocesses 2 --dist loadfile $(ARGS)

lint: $(VENV)/.tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/swpa-audit schedules lint

# The wheel is built from the source archive, so a file that either one lacks makes the demo fail.
wheel: $(VENV)/.tools
	rm -rf dist *.egg-info
	$(BIN)/python -m build --quiet
	$(INSTALL) bash .ci/try-install $(BIN)/python "$(CURDIR)"/dist/*.whl

windows: $(VENV)/.tools
	bash .ci/windows-wheels $(BIN)

pins: $(VENV)/.tools
	$(BIN)/uv pip compile pyproject.toml --quiet --all-extras --upgrade --universal --python-version 3.11 \
		--no-annotate --custom-compile-command "make pins" --output-file constraints.txt

clean:
	rm -rf $(VENV) audit-out build dist *.egg-info .*_cache .hypothesis

prerequisites:
	@command -v $(PYTHON) >/dev/null || { echo "$(PYTHON) was not found. Install Python 3.11 or later."; exit 1; }
	@$(PYTHON) .ci/prerequisites.py

$(VENV)/.product: pyproject.toml setup.py constraints.txt | prerequisites
	$(PYTHON) -m venv $(VENV)
	$(INSTALL) $(BIN)/python -m pip $(PINNED) --editable .
	@touch $@

$(VENV)/.tools: $(VENV)/.product
	$(INSTALL) $(BIN)/python -m pip $(PINNED) --editable ".[dev,dask,ocr]"
	@touch $@
