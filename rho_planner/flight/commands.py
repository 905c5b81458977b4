"""What an operator can tell the loop. A command that would do nothing says why."""

from typing import NamedTuple

import shapely

from ..errors import BadInputError
from ..model.airfield import Airfield
from ..model.changes import AIRSPACE, changed_keys, check_change
from ..model.job import CollectData
from ..model.scenario import Scenario
from ..model.values import flat
from ..model.world import World
from .fleet.messages import check_corridors
from .loop import FlightLoop
from .outbox import Conflict
from .phases.leaving import Leaving
from .phases.returning import Returning
from .phases.waits_nearby import DETOUR
from .progress import Reason

SHORTEST_PAUSE = 10.0  # s


class Reply(NamedTuple):
    """Whether a command will be carried out, and what happens or why not."""

    success: bool
    message: str

    def __bool__(self) -> bool:
        return self.success


def replan(loop: FlightLoop) -> Reply:
    """Plan afresh. After a landing, it begins the next flight on a full battery.

    After an open route, it flies that again.
    """
    orders, progress = loop.orders, loop.progress
    if loop.has_landed and orders.is_active:
        has_data = orders.data_left_to_all(progress.running.certain.bits).any()
        if isinstance(orders.job, CollectData) and not has_data:
            return Reply(False, "all the data has been fetched")
    elif hindrance := _hindrance(loop):
        return Reply(False, hindrance)
    elif progress.is_paused:
        return Reply(False, "the flight is paused; call resume")
    elif not loop.phase.may_stop:
        return Reply(False, f"it plans afresh once it is no longer {loop.phase.name.lower()}")
    elif progress.turned_home is Reason.NO_PLAN:
        loop.outbox.set_failure(None)
        loop.restart()
    _want_the_route(loop)
    orders.replan_wanted = True
    loop.phase.replan_now()
    return Reply(True, "replanning")


def return_home(loop: FlightLoop) -> Reply:
    """Turn back now, and stay down until `replan`. Only `resume` takes it back."""
    if not loop.orders.airfield:
        return Reply(False, "the scenario has no home")
    if not loop.orders.is_active or loop.has_landed:
        return Reply(False, _hindrance(loop))
    loop.progress.turn_home(Reason.RECALL)
    _carry_out(loop)
    return Reply(True, "going home")


def pause(loop: FlightLoop) -> Reply:
    """Hold nearby until `resume`, or until the battery sends the aircraft home."""
    if hindrance := _hindrance(loop) or _why_it_cannot_wait(loop):
        return Reply(False, hindrance)
    loop.progress.is_paused = True
    _carry_out(loop)
    return Reply(True, "holding nearby")


def resume(loop: FlightLoop) -> Reply:
    """End a pause or a recall, and go on with the job."""
    progress = loop.progress
    if hindrance := _hindrance(loop):
        return Reply(False, hindrance)
    if not (progress.is_paused or progress.is_recalled):
        return Reply(False, "the flight is neither paused nor recalled")
    if progress.is_recalled:
        progress.turned_home = None
        if loop.orders.member:
            loop.orders.member.expect_nodes(loop.now)
    if progress.battery.is_known is False:
        progress.battery.is_known = True
        text = "the battery is taken to have been full when gn_link's joules were 0"
        loop.diagnostics.note("battery", text, loop.now, 60)
    progress.is_paused = False
    _carry_out(loop)
    return Reply(True, "resuming")


def set_active(loop: FlightLoop, is_active: bool) -> None:
    """Stop publishing plans, or plan afresh. It keeps count all the while."""
    loop.orders.is_active = is_active
    loop.outbox.withdraw()
    loop.restart()


def check_scenario(loop: FlightLoop, scenario: Scenario) -> None:
    """Raise BadInputError or NoFeasiblePlanError unless the mission can go on in a scenario."""
    old, member, site = loop.orders.scenario, loop.orders.member, World.of(scenario)
    check_change(old, scenario)
    airfield = Airfield.of(scenario, site)
    if "home" in changed_keys(old, scenario) and _is_landing(loop):
        raise BadInputError("home: cannot move while the aircraft lands there")
    if member and member.fleet_state:
        check_corridors(member.fleet_state, loop.orders.site, site)
    fix, airfield = loop.estimates.state.fix, loop.orders.airfield if member else airfield
    if airfield and fix and site.airspace and not loop.has_landed:
        here, there = shapely.points([flat(fix.position), flat(airfield.departure_point)])
        for piece in shapely.get_parts(site.airspace.free):
            if piece.contains(here) and not piece.contains(there):
                raise BadInputError("the zones would shut the aircraft off from home")


def set_scenario(loop: FlightLoop, scenario: Scenario) -> None:
    """Go on in another scenario, with all that has been fetched and learnt.

    If only the airspace has changed, and the plans keep to it, the lap or the sortie goes on.
    """
    orders, outbox, estimates = loop.orders, loop.outbox, loop.estimates
    if not (changed := changed_keys(orders.scenario, scenario)):
        orders.scenario = scenario
        return
    former = orders.assigned.held if orders.assigned else orders.site.airspace
    if scenario.is_height_free != orders.scenario.is_height_free:
        outbox.forget_plans()
        estimates.forget_the_aircraft()
    loop.progress.follow_nodes([node.name for node in scenario.nodes])
    orders.adopt(scenario, estimates)
    if changed & {"start", "finish"}:
        _want_the_route(loop)
    outbox.follow_nodes()
    loop.drop_request()
    if orders.member and "nodes" in changed and not loop.progress.turned_home:
        orders.member.expect_nodes(loop.now)
    if loop.has_landed or isinstance(loop.phase, Leaving):  # which read their orders afresh
        return
    if changed <= AIRSPACE and loop.phase.can_go_on_in(orders.site) and outbox.is_clear():
        return
    outbox.withdraw()
    if not (outbox.conflict or outbox.is_clear()):
        outbox.conflict = Conflict(former)
    loop.restart()


def _want_the_route(loop: FlightLoop) -> None:
    if loop.orders.site.ends:
        loop.progress.laps_wanted = loop.progress.laps.ended + 1


def _carry_out(loop: FlightLoop) -> None:
    """An aircraft that is leaving home, or a zone, first goes where it can."""
    if loop.phase.may_stop:
        loop.restart()


def _hindrance(loop: FlightLoop) -> str:
    """Why no command can change the flight at the moment, if that is so."""
    if not loop.orders.is_active:
        return "the node is not active"
    if loop.has_landed:
        return "the aircraft has landed; replan begins the next flight"
    return "the aircraft is about to land" if _is_landing(loop) else ""


def _is_landing(loop: FlightLoop) -> bool:
    return not loop.has_landed and loop.outbox.is_about_to_land()


def _why_it_cannot_wait(loop: FlightLoop) -> str:
    progress, aircraft = loop.progress, loop.orders.site.aircraft
    if progress.is_paused:
        return "the flight is paused already"
    if not loop.estimates.first_fix or (loop.orders.member and not loop.estimates.state.fix):
        return "there is no odom, so the aircraft is not known to be in the air"
    if progress.battery.is_known is False:
        return "what is left in the battery is unknown"
    if not (loop.orders.airfield and isinstance(loop.phase, Returning)):
        return ""
    waiting = (SHORTEST_PAUSE + DETOUR) * float(
        aircraft.power(aircraft.min_speed and aircraft.cruise_speed, 0)
    )
    has_enough = loop.budget.published() + waiting < loop.budget.spare(into_reserve=False)
    return "" if has_enough else "the battery allows no wait"
