"""Which nodes a run has, in which namespaces: for the launch files and for `rho-planner launch`."""

from typing import NamedTuple

from ..errors import BadInputError
from ..model.scenario import Scenario

Parameters = dict[str, object]


class NodeSpec(NamedTuple):
    """One node to start: its executable, its namespace and its parameters."""

    executable: str
    namespace: str  # below the run's own; empty for an aircraft that flies alone
    parameters: Parameters


def namespaces(size: int) -> list[str]:
    """Return each aircraft's namespace; an empty one for an aircraft that flies alone."""
    return [f"uav{number}" for number in range(1, size + 1)] if size > 1 else [""]


def runs_on_sim_time(scenario: Scenario, *, has_autopilots: bool) -> bool:
    """Return whether the nodes follow /clock.

    Each autopilot has a clock of its own, so several can share only the wall's.
    """
    return not has_autopilots or scenario.fleet_size == 1


def simulated(
    scenario: Scenario, planner: Parameters, speedup: object, others: int = 0
) -> list[NodeSpec]:
    """Return the nodes of a simulated run.

    The first aircraft leads the clock, and waits for every node and so many `others`.
    """
    size = scenario.fleet_size
    leader = {"speedup": speedup, "followers": others + (3 * size if size > 1 else 2)}
    return _with(scenario, planner, "aircraft_node", [leader, *[{}] * (size - 1)])


def flown(scenario: Scenario, planner: Parameters, vehicles: list[Parameters]) -> list[NodeSpec]:
    """Return the nodes of a run with an autopilot for each aircraft. Raises BadInputError."""
    if len(vehicles) != (size := scenario.fleet_size):
        raise BadInputError(f"fleet: {size} aircraft need {size} address(es), not {len(vehicles)}")
    if size > 1 and not (scenario.home and scenario.origin):
        raise BadInputError("fleet: autopilots need a home and an origin, which all of them share")
    return _with(scenario, planner, "mavlink_node", vehicles)


def _with(
    scenario: Scenario, planner: Parameters, kind: str, each: list[Parameters]
) -> list[NodeSpec]:
    specs = [NodeSpec("coordinator_node", "", {})] if scenario.fleet_size > 1 else []
    for namespace, own in zip(namespaces(scenario.fleet_size), each, strict=True):
        parts = {"planner_node": planner, "link_node": {}, kind: own}
        specs += [NodeSpec(name, namespace, parameters) for name, parameters in parts.items()]
    return specs
