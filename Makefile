PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
# A folder with a separately written baseline, checker and scenarios, if there is one.
REFERENCE ?= $(wildcard ../shared)
# Prefix for the tests, such as one that gives them a network of their own.
SANDBOX ?=
INSTALL ?= $(BIN)/python -m pip install --no-compile

export ROS_AUTOMATIC_DISCOVERY_RANGE = LOCALHOST
# Modules are compiled as they are first imported, and the tests start many processes.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo quick test test-core test-ros test-hosts test-slow warm-up lint docs bench clean

demo: $(VENV)/.ros  ## Fly one lap through the ROS nodes; leaves out/demo/flight.png
	$(BIN)/rho-planner launch config/paper-600.yaml --out out/demo --speedup 20

quick: lint  ## The model, the solver, the loop's phases and the missions
	$(BIN)/pytest -q -n 2 test/model test/planning/fast test/planning/legs test/flight/phases \
		test/formats/missions test/planning/waypoints test/released/test_library.py test/released/test_command.py

test: test-ros test-hosts test-core lint

# With `make -j` these take the processor time that the ROS tests leave, and no more.
test-core: warm-up
	$(SANDBOX) nice -n 19 $(BIN)/pytest -q -m 'not slow' -n 2 --dist worksteal --ignore test/ros

test-ros: warm-up
	$(SANDBOX) $(BIN)/pytest -q -m 'not slow' test/ros --ignore test/ros/test_hosts.py

test-hosts: warm-up
	$(SANDBOX) $(BIN)/pytest -q -m 'not slow' test/ros/test_hosts.py

test-slow: warm-up  ## The longest tests, which `make test` leaves out
	$(SANDBOX) $(BIN)/pytest -q -m slow

# Compiles every kernel once, or each process of the tests would do so for itself.
warm-up: $(VENV)/.ros,mavlink,dev
	$(BIN)/python -c 'from rho_planner.planning.fast.precompile import Needs, precompile; \
		precompile(Needs.in_flight(heights=True))'

lint: $(VENV)/.ros,mavlink,dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/.ros,mavlink,dev  ## Write the reference of the keys and the commands
	$(BIN)/python docs/generate.py

bench: $(VENV)/.ros,mavlink,dev,bench  ## Rewrite the measured tables and figures in docs/
	$(SANDBOX) $(BIN)/python -m benchmarks $(if $(REFERENCE),--reference $(REFERENCE)) $(ONLY)

clean:
	rm -rf $(VENV) out build dist *.egg-info

# The stamp's name is the list of extras that have been installed.
$(VENV)/.%: setup.py
	test -x $(BIN)/python || $(PYTHON) -m venv $(VENV)
	$(INSTALL) --quiet --editable '.[$*]'
	touch '$@'
