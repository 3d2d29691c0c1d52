# Each target makes the environment that it needs. PYTHON must be 3.11 or later.
PYTHON ?= python3

# The tests import a small part of the SDKs, so pip compiles none of it, and Python must keep what it compiles.
unexport PYTHONDONTWRITEBYTECODE

# Each worker takes a run of neighbouring tests, which share fixtures, and an idle one takes over half of another's.
PYTEST = pytest -q -n auto --maxprocesses 4 --dist worksteal

.PHONY: demo test test-lowest bench paper clean

demo: .venv-demo/ready
	.venv-demo/bin/qfmc compile example:tic-tac-toe --circuit oracle --target braket -o .venv-demo/oracle.qasm
	.venv-demo/bin/qfmc mine example:shop
	.venv-demo/bin/python examples/file_to_braket.py

test: .venv/ready
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy
	.venv/bin/lint-imports
	.venv/bin/$(PYTEST)

# The tests, with every dependency at the minimum that pyproject.toml states. Those have wheels for Python 3.11.
test-lowest: .venv-lowest/ready
	.venv-lowest/bin/$(PYTEST)

bench: .venv-bench/ready .venv-peers/ready
	.venv-bench/bin/python -m benchmarks --peers-python .venv-peers/bin/python

paper: .venv-bench/ready
	.venv-bench/bin/python -m benchmarks.paper

clean:
	rm -rf .venv .venv-demo .venv-lowest .venv-bench .venv-peers

.venv/ready: PACKAGES = -e '.[dev]'
.venv-demo/ready: PACKAGES = -e '.[braket]'
.venv-lowest/ready: PACKAGES = -e '.[dev]' $$($(PYTHON) tests/lowest_versions.py)
.venv-bench/ready: PACKAGES = -e '.[all]' -r benchmarks/requirements.txt
.venv-peers/ready: PACKAGES = -r benchmarks/peers/requirements.txt
.venv/ready .venv-lowest/ready: PIP_OPTIONS = --no-compile
.venv-lowest/ready: tests/lowest_versions.py
.venv-bench/ready: benchmarks/requirements.txt
.venv-peers/ready: benchmarks/peers/requirements.txt

%/ready: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "qfmc needs Python 3.11 or later; set PYTHON")'
	$(PYTHON) -m venv $*
	$*/bin/python -m pip install --quiet $(PIP_OPTIONS) $(PACKAGES)
	touch $@
