# Every target makes the virtual environment .venv and installs what it needs.
PYTHON ?= python3
# Options for every build, such as -Dstrict=true.
MESON_OPTIONS ?=

BIN := $(CURDIR)/.venv/bin
export PATH := $(BIN):$(PATH)
PIP := $(BIN)/python -m pip --disable-pip-version-check
BUILD := $(PIP) install --quiet --no-build-isolation $(addprefix -Csetup-args=,$(MESON_OPTIONS))
PYTEST := $(BIN)/python -m pytest --quiet --numprocesses=auto --maxprocesses=4

.PHONY: demo test test-python test-library test-platforms test-checked lint docs bench wheel install compilers clean
.NOTPARALLEL:

demo: install
	$(PIP) install --quiet matplotlib
	$(BIN)/casteljau demo --output demo-output

test: test-python test-library

test-python: install .venv/group-test
	tools/system_packages.sh gmsh
	$(PYTEST)

test-library: compilers .venv/group-library
	tools/system_packages.sh library
	tools/test_library.sh build/library $(MESON_OPTIONS)

# PLATFORMS chooses among the files in tests/platforms, such as PLATFORMS="windows flang".
test-platforms: compilers .venv/group-build
	tools/system_packages.sh platforms
	$(BIN)/python tools/test_platforms.py build $(PLATFORMS) $(MESON_OPTIONS)

# The same tests, on kernels that check every index and pointer.
test-checked: install .venv/group-test
	rm -rf build/checked-package
	$(BUILD) --no-deps --target build/checked-package -Cbuild-dir=build/checked \
		-Csetup-args=-Dchecked=true -Csetup-args=-Doptimization=1 .
	PYTHONPATH=$(CURDIR)/build/checked-package $(PYTEST)

lint: install .venv/group-test .venv/group-lint
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/python tools/write_stub.py src/python/casteljau/_kernels.pyi src/fortran/bindings/f2py/*.f90
	$(BIN)/mypy
	$(BIN)/fortitude check

docs: install .venv/group-docs
	$(BIN)/sphinx-build --quiet --fail-on-warning docs docs/_build/html
	@echo "The manual is docs/_build/html/index.html"

bench: install .venv/group-bench
	$(BIN)/python -m benchmarks $(BENCH)

wheel: compilers .venv/group-wheel
	tools/build_wheel.sh dist

install: compilers .venv/group-build
	@echo "Building Casteljau; the first time takes a minute or two."
	$(BUILD) -Cbuild-dir=build/python .

compilers:
	@tools/system_packages.sh compilers

.venv/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Casteljau needs Python 3.11 or later: make PYTHON=...")'
	@$(PYTHON) -c 'import ensurepip' 2>/dev/null || tools/system_packages.sh python
	$(PYTHON) -m venv .venv
	$(PIP) install --quiet 'pip>=25.1'
	@touch $@

.venv/group-%: pyproject.toml .venv/pip
	$(PIP) install --quiet --group $*
	@touch $@

clean:
	rm -rf .venv build dist demo-output docs/_build docs/gallery
