"""A node's `scenario` parameter in flight, and the changes that it shares with the other nodes."""

from collections.abc import Callable
from typing import Any

from rcl_interfaces.msg import SetParametersResult
from std_msgs.msg import String

from ...errors import BadInputError, NoFeasiblePlanError
from ...flight.revision import Revision
from ...formats.revision_text import revision_text
from ...model.airfield import Airfield
from ...model.changes import check_change
from ...model.scenario import Scenario
from ...model.world import World
from ..node_layout import namespaces
from .base import LATCHED, REVISIONS, ScenarioNode


class RevisionLink:
    """Holds the revision in force. It passes each change to its node, and publishes it."""

    def __init__(
        self,
        node: ScenarioNode,
        revision: Revision,
        check: Callable[[Scenario], None],
        adopt: Callable[[Revision], None],
    ) -> None:
        """`check` raises BadInputError or NoFeasiblePlanError for a scenario that it refuses."""
        self.revision, self._node, self._check, self._adopt = revision, node, check, adopt
        self._publisher, self._sent = node.create_publisher(String, REVISIONS, LATCHED), ""
        for peer in dict.fromkeys(["", *namespaces(node.scenario.fleet_size)]):
            topic = f"{node.fleet_namespace}/{peer}/{REVISIONS}".replace("//", "/")
            node.listen(String, topic, LATCHED, self._read, self._merge)
        node.add_on_set_parameters_callback(self._on_parameters)
        if revision.number or revision.zones or revision.clearings:
            self._publish()

    def change(self, what: str, changed: Callable[[Revision], Revision]) -> str:
        """Make a change. Returns the reason if it is refused, and nothing has then changed."""
        try:
            if (revision := changed(self.revision)) is self.revision:
                return ""
            self._check(revision.scenario)
        except (BadInputError, NoFeasiblePlanError) as error:
            self._node.refuse(what, f"{what} refused: {error}")
            return str(error)
        self._take(revision)
        return ""

    def _on_parameters(self, parameters: list[Any]) -> SetParametersResult:
        for given in [each.value for each in parameters if each.name == "scenario"][-1:]:

            def with_given(revision: Revision, given: object = given) -> Revision:
                if not isinstance(given, str):
                    raise BadInputError(
                        f"scenario: should be a path or YAML text, not {given!r:.40}"
                    )
                return revision.with_scenario(self._node.load(given, revision.stated))

            if reason := self.change("scenario", with_given):
                return SetParametersResult(successful=False, reason=reason)
        return SetParametersResult(successful=True)

    def _read(self, message: String, now: float) -> Revision:
        """Another node has judged the change, so only one that cannot be flown is refused."""
        if message.data == self._sent:
            return self.revision
        if (other := self._node.read_revision(message, now)).mission != self.revision.mission:
            raise ValueError(f"{REVISIONS} is of a mission that began with another scenario")
        if (merged := self.revision.merged(other)) is not self.revision:
            check_change(self.revision.scenario, merged.scenario)
            try:
                Airfield.of(merged.scenario, World.of(merged.scenario))
            except NoFeasiblePlanError as error:
                raise ValueError(f"{REVISIONS} is refused: {error}") from None
        return merged

    def _merge(self, merged: Revision) -> None:
        if merged is not self.revision:
            self._take(merged)

    def _take(self, revision: Revision) -> None:
        self.revision, self._node.scenario = revision, revision.scenario
        self._adopt(revision)
        self._publish()

    def _publish(self) -> None:
        self._sent = revision_text(self.revision, self._node.first_scenario.terrain)
        self._publisher.publish(String(data=self._sent))
