"""The scenario as the operator has changed it during a mission.

Any node of a fleet may take a change, and the others merge it into their own revision. They all
come to the same one, whatever the order, and no zone is lost on the way.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count
from statistics import median

import numpy as np

from ..errors import BadInputError
from ..model.airspace import Zone
from ..model.changes import fingerprint
from ..model.job import CollectData
from ..model.scenario import Scenario
from ..model.values import Array, norm

SAME_PLACE = 1.0  # m


@dataclass(frozen=True, eq=False)
class Revision:
    """The last scenario that was set, with the nodes and the zones that have been added to it."""

    mission: str  # the fingerprint of the scenario with which it began
    stated: Scenario  # with the added nodes
    number: int = 0  # grows with each change of `stated`
    zones: tuple[Zone, ...] = ()
    clearings: int = 0  # of those zones

    @classmethod
    def first(cls, scenario: Scenario) -> "Revision":
        """Return the revision with which a mission begins."""
        return cls(fingerprint(scenario), scenario)

    @cached_property
    def scenario(self) -> Scenario:
        """The scenario in force. Raises BadInputError if it has too many zones."""
        no_fly = (*self.stated.no_fly, *self.zones)
        return _changed(self.stated, no_fly=no_fly) if self.zones else self.stated

    def with_scenario(self, scenario: Scenario) -> "Revision":
        """Return the revision with another scenario. The added zones stay."""
        return replace(self, stated=scenario, number=self.number + 1)

    def with_node(self, place: Array, data: float) -> "Revision":
        """Return the revision with a node at a place, (2,) m. Raises BadInputError.

        Without `data`, in bits, a job of sorties gives it the median of the other nodes'.
        """
        stated = self.stated
        distances = norm(np.array([(node.x, node.y) for node in stated.nodes]) - place)
        if distances.min() < SAME_PLACE:  # a double click, or one that another node has passed on
            return self
        if stated.terrain and not stated.terrain.covers(place):
            raise BadInputError("the terrain has no ground there")
        taken = {node.name for node in stated.nodes}
        name = next(name for k in count(1) if (name := f"click{k}") not in taken)
        keys: dict[str, object] = {"name": name, "x": place[0], "y": place[1]}
        if isinstance(stated.job, CollectData):
            keys["data"] = data or median(node.data for node in stated.nodes if node.data)
        keys["elevation"] = None if stated.terrain else stated.nodes[distances.argmin()].elevation
        return self.with_scenario(_changed(stated, nodes=(*stated.nodes, keys)))

    def with_zone(self, zone: Zone) -> "Revision":
        """Return the revision with one more zone, unless it has that one already."""
        is_known = any(zone.polygon == each.polygon for each in self.zones)
        return self if is_known else replace(self, zones=(*self.zones, zone))

    def without_zones(self) -> "Revision":
        """Return the revision with only the scenario's own zones."""
        return replace(self, zones=(), clearings=self.clearings + 1) if self.zones else self

    def merged(self, other: "Revision") -> "Revision":
        """Return the revision with all that is newer in another; itself if nothing is."""
        merged = self
        if other.number > self.number or (
            other.number == self.number and _text(other.stated) > _text(self.stated)
        ):
            merged = replace(merged, stated=other.stated, number=other.number)
        if other.clearings > self.clearings:
            return replace(merged, zones=other.zones, clearings=other.clearings)
        for zone in other.zones if other.clearings == self.clearings else ():
            merged = merged.with_zone(zone)
        return merged


def _changed(scenario: Scenario, **keys: object) -> Scenario:
    return Scenario.model_validate(dict(scenario) | keys)


def _text(scenario: Scenario) -> str:
    return scenario.model_dump_json(exclude={"terrain"})
