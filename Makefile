# Each target sets up what it needs in .venv and build/. They need Python 3.10 and a C++17 compiler.

PYTHON ?= python3
STRESS ?= 2000
BUILD := build/package
RUN := PATH="$(CURDIR)/.venv/bin:$$PATH"
PIP := $(RUN) python -m pip install --quiet --no-compile

.PHONY: demo test test-cpp test-python install lint clean
.NOTPARALLEL:

demo: install
	.venv/bin/dualmatch solve examples/house.dd

test: test-cpp test-python

test-cpp: install
	$(RUN) cmake -S . -B $(BUILD) -DDUALMATCH_TESTS=ON --log-level=WARNING
	$(RUN) cmake --build $(BUILD) --target dualmatch_tests dualmatch_stress
	$(BUILD)/dualmatch_tests
	$(BUILD)/dualmatch_stress $(STRESS)

test-python: install .venv/has-test
	$(RUN) python -m pytest -q

# The build folder is kept, so only what has changed is compiled again.
install: .venv/has-build
	$(PIP) --no-build-isolation -C build-dir=$(BUILD) -C cmake.define.DUALMATCH_TESTS=OFF .

lint: .venv/has-build .venv/has-test .venv/has-lint
	$(RUN) .ci/lint

clean:
	rm -rf build .venv

# The tools of one of pyproject.toml's dependency groups.
.venv/has-%: pyproject.toml .venv/ready
	$(PIP) --group $*
	touch $@

.venv/ready:
	$(PYTHON) -m venv .venv
	$(PIP) 'pip>=25.1'
	touch $@
