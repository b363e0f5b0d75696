PYTHON ?= python3
BIN := .venv/bin
# Containers often set this, and then every command compiles the whole source as it starts.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint docs pictures bench

demo: .venv/installed
	$(BIN)/gaugebook demo

test: .venv/installed-dev
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist loadgroup $(ARGS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

# Any warning fails the build, as a broken link or anchor does. So does a file from another host.
docs: .venv/installed-docs
	rm -rf build/docs
	$(BIN)/sphinx-build --quiet --fail-on-warning --conf-dir docs --doctree-dir build/docs/cache . build/docs/site
	! grep -rE --include='*.html' '<(img|script|link|iframe) [^>]*(src|href)="(https?:)?//' build/docs/site
	@echo "Open build/docs/site/index.html"

pictures: .venv/installed-dev
	$(BIN)/python docs/pictures.py $(ARGS)

bench: .venv/installed-dev .venv/installed-peers
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e ".[dev]"
	touch $@ .venv/installed

.venv/installed-docs: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e ".[docs]"
	touch $@ .venv/installed

# MLflow and two other peers pin their own dependencies, so they get an environment of their own.
.venv/installed-peers: benchmarks/requirements.txt benchmarks/requirements-no-deps.txt | $(BIN)/python
	$(BIN)/python -m venv .venv/peers
	.venv/peers/bin/python -m pip install --quiet -r benchmarks/requirements.txt
	.venv/peers/bin/python -m pip install --quiet --no-deps -r benchmarks/requirements-no-deps.txt
	touch $@
