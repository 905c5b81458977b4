"""What `rho-planner launch` is waiting for, and when it gives up."""

from math import inf

from ...errors import BadInputError
from ...flight.no_plan_timeout import NoPlanTimeout

Status = dict[str, str]  # the values of a node's diagnostics

# An autopilot's problems, gravest first, with the wall seconds for which each is borne before the
# first lap, and after. Giving up lets go of the aircraft, so in flight it takes a lost link.
TIMEOUTS = {
    "vehicle": (0.0, 0.0),
    "link": (30.0, 120.0),
    "takeoff_failed": (0.0, inf),
    "position": (300.0, inf),
    "takeoff": (inf, inf),
    "steering": (600.0, inf),
}
NO_FIX = 120.0  # s of wall time; without a fix it cannot be steered, so nothing is lost by ending
# The phases of a flight with a home, and what is waited for in each.
HOMEBOUND = {
    "Leaving": "",
    "Fetching": "",
    "Returning": "",
    "Evading": "",
    "Paused": "resume",
    "Landed": "the landing",
}


class Timeouts:
    """Watches one aircraft's diagnostics for a wait that has lasted too long."""

    def __init__(self, *, is_in_fleet: bool = False) -> None:
        self._is_in_fleet, self._last_fix = is_in_fleet, (-inf, inf)  # its time, and the wall's
        self._problem, self._since = "", 0.0
        self._no_plan_timeout = NoPlanTimeout()

    def waiting_for(self, planner: Status, vehicle: Status | None, now: float, wall: float) -> str:
        """Return what is being waited for, if anything. Raises once it is no use to wait."""
        reason = planner.get("problem_no_plan", "")
        is_under_way = planner.get("phase") in HOMEBOUND.keys() - {"Leaving"}
        has_flown = float(planner.get("laps_flown", 0)) > 0 or is_under_way
        no_fix = self._no_fix(planner, vehicle or {}, now, wall, has_flown)
        if vehicle is None:  # one that has landed once keeps what it has
            no_plan = "" if int(planner.get("landings", 0)) else reason
            self._no_plan_timeout.check(no_plan.removeprefix("no feasible plan: "), now)
        elif hindrance := self._hindrance(vehicle, has_flown, wall):
            return hindrance
        if planner.get("solver_ready") != "True":
            return "starting the planner"
        if no_fix:
            return no_fix
        if (phase := planner.get("phase", "")) in HOMEBOUND:
            return reason or HOMEBOUND[phase]
        return reason or ("joining the lap" if planner["lap"] == "0" else "")

    def _no_fix(
        self, planner: Status, vehicle: Status, now: float, wall: float, has_flown: bool
    ) -> str:
        """`now` is the time of the last report, and there is one for each fix."""
        explained = ["link", "takeoff", *["position"] * (not has_flown)]
        may_give_none = (
            planner.get("solver_ready") != "True"
            or any(f"problem_{key}" in vehicle for key in explained)
            or (self._is_in_fleet and planner.get("phase") in ("Leaving", "Landed"))
        )
        if may_give_none or now != self._last_fix[0]:
            self._last_fix = now, wall
        if (silence := wall - self._last_fix[1]) >= NO_FIX:
            raise BadInputError(f"gave up after {NO_FIX:g} s: the aircraft gives no position")
        return "the aircraft's position" if silence > NO_FIX / 20 else ""

    def _hindrance(self, vehicle: Status, has_flown: bool, wall: float) -> str:
        problem = next((key for key in TIMEOUTS if f"problem_{key}" in vehicle), "")
        if problem != self._problem:
            self._problem, self._since = problem, wall
        if not problem:
            return ""
        text = "; ".join(filter(None, map(vehicle.get, (f"problem_{problem}", "problem_said"))))
        if wall - self._since >= (timeout := TIMEOUTS[problem][has_flown]):
            raise BadInputError(f"gave up after {timeout:g} s: {text}" if timeout else text)
        return text
