"""How well each node is heard in the planned sorties."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from ..model.contacts import Contacts
from ..model.plan import Plan
from ..model.values import Array
from ..model.world import World
from ..planning.verify import chords


class Reception(NamedTuple):
    """Each node's contact, by the link as it is modelled, without `margin_db`. All are (L,)."""

    seconds: Array  # of airtime in range
    closest: Array  # m, seen from above
    spare_db: Array  # by which it could be weaker before less is fetched; NaN if nothing is

    @classmethod
    def of(cls, world: World, plans: Sequence[Plan], fetched: Array) -> "Reception":
        """Return the reception over all these flights, which are to fetch (L,) bits."""
        channel = world.channel.with_margin(0)
        contacts = Contacts.joined([Contacts.of(channel, plan) for plan in plans])
        routes = shapely.MultiLineString([chords(plan) for plan in plans])
        spare = np.where(fetched > 0, np.maximum(contacts.spare_db(fetched), 0), np.nan)
        return cls(contacts.seconds, shapely.distance(routes, shapely.points(channel.sites)), spare)
