"""The loop's figures, for the diagnostics and for a fleet's coordinator."""

from math import inf, nan

import numpy as np

from ..model.job import CollectData
from ..model.world import Totals
from .fleet.member import Member
from .fleet.messages import AircraftReport, State
from .learning.gain_estimator import SILENCE
from .loop import FlightLoop
from .phases.returning import Returning
from .progress import Reason

ENDINGS = {
    Reason.RECALL: "it was called home",
    Reason.UNKNOWN_BATTERY: "what is left in the battery is unknown",
    Reason.BATTERY: "the battery allows no more",
    Reason.LAPS: "the laps have been flown",
    Reason.NO_PLAN: "no plan was found",
}


def status(loop: FlightLoop) -> dict[str, object]:
    """Return the values for /diagnostics."""
    counter, belief, learner = loop.progress.laps, loop.estimates.belief, loop.estimates.learner
    certain, names = loop.progress.running.certain, learner.world.names
    data_left = loop.orders.data_left(certain.bits)
    if isinstance(loop.orders.job, CollectData):
        joules, left = certain.energy, dict(zip(names, data_left.tolist(), strict=True))
        bits = live_bits = float(certain.bits.sum())
    else:
        so_far, left = counter.so_far(loop.progress.totals), {}
        joules, each = so_far.energy, so_far.bits / learner.world.weights
        bits, live_bits = float(each[learner.own].min()), float(each[belief.live].min())
    gains = zip(names, belief.gains_db.round(2).tolist(), strict=True)
    seconds_to_end, joules_to_end = to_the_end(loop)
    return {
        "phase": loop.phase.name,
        "landings": len(loop.progress.landings),
        "landed_at": loop.progress.landings[-1] if loop.progress.landings else nan,
        "needs_another_sortie": loop.needs_another_sortie,
        "battery_left": loop.budget.battery_left(),
        "data_left": float(data_left.sum()),
        "energy_used": certain.energy,
        "time_to_end": seconds_to_end,
        "energy_to_end": joules_to_end,
        "paused": loop.progress.is_paused,
        "recalled": loop.progress.is_recalled,
        "end_reason": end_reason(loop),
        "lap": counter.current,
        "lap_since": counter.changed_at,
        "laps_flown": counter.progress,
        "window": counter.window,
        "solves": counter.solves,
        "solve_time": counter.solve_seconds,
        "missed_handovers": loop.timing.missed_handovers,
        "bits": bits,
        "joules": joules,
        "bits_per_joule": bits / (joules or inf),
        "live_bits_per_joule": live_bits / (joules or inf),
        "off_path": loop.estimates.state.distance_off_path(loop.now),
        "wind_east": float(belief.wind[0]),
        "wind_north": float(belief.wind[1]),
        "energy_ratio": learner.energy.ratio,
        "path_loss_exponent": belief.world.channel.path_loss_exponent,
        **{f"gain_db_{name}": gain for name, gain in gains},
        **{f"data_left_{name}": bits for name, bits in left.items()},
    }


def to_the_end(loop: FlightLoop) -> tuple[float, float]:
    """Return the s and the J until this flight is on the ground, or has flown its laps.

    They are NaN while there is no plan, and infinite if nothing will end it.
    """
    orders, progress, last, active = loop.orders, loop.progress, loop.outbox.last, loop.active_plan
    if loop.has_landed or _has_flown_its_laps(loop):
        return 0.0, 0.0
    if not last or not (active or orders.airfield):
        return nan, nan
    world, home = (
        loop.estimates.belief.world,
        orders.member.home if orders.member else orders.airfield,
    )
    end = last.plan.end_time if home else last.lap_end
    start = max(loop.now, last.start_time)
    seconds = max(end - loop.now, 0.0) + (home.landing.seconds if home else 0.0)
    joules = world.energy(last.plan.between(start, end)) if end > start + 0.1 else 0.0
    joules += home.landing.joules if home else 0.0
    if active and not progress.turned_home:
        lap = world.energy(active.closed_lap)
        is_next = last.lap_end - loop.now > active.period  # the lap that the plan ends with
        laps = (progress.laps_wanted or inf) - progress.laps.begun - is_next
        if home:
            spare = loop.budget.spare(into_reserve=False) - loop.budget.published()
            laps = min(laps, float(np.floor(spare / lap)))
        seconds, joules = seconds + max(laps, 0) * active.period, joules + max(laps, 0) * lap
    return seconds, joules * loop.estimates.learner.energy.ratio


def end_reason(loop: FlightLoop) -> str:
    """Return why the flight is ending or has ended; nothing while it goes on."""
    progress, orders = loop.progress, loop.orders
    if _has_flown_its_laps(loop):
        return ENDINGS[Reason.LAPS]
    if progress.is_paused or not (loop.has_landed or isinstance(loop.phase, Returning)):
        return ""
    if progress.turned_home in ENDINGS:
        return ENDINGS[progress.turned_home]
    if not isinstance(orders.job, CollectData):
        return "its last plan led home"
    if not orders.data_left(progress.running.certain.bits).any():
        return "all the data has been fetched" if loop.has_landed else ""
    if not (left := loop.data_left()).any():
        return "the model has all the data fetched, but gn_link has not confirmed it"
    if not left[~loop.estimates.learner.gains.silent].any():
        return "the nodes that still hold data do not answer"
    return "the rest of the data needs another battery, or is out of reach"


def _has_flown_its_laps(loop: FlightLoop) -> bool:
    return not loop.orders.airfield and loop.progress.has_flown_its_laps


def bits_per_joule(loop: FlightLoop, totals: Totals) -> float:
    """Return the bit/J of the worst node; in a fleet, of those that this aircraft has served."""
    bits = totals.bits / loop.orders.site.weights
    served = bits[bits > 0] if loop.orders.member and bits.any() else bits
    return float(served.min() / (totals.energy or inf))


def aircraft_report(loop: FlightLoop) -> AircraftReport:
    """Return the planner's report to the coordinator."""
    member, learner = loop.orders.member, loop.estimates.learner
    assert member
    names, has_data = learner.world.names, isinstance(loop.orders.job, CollectData)
    gains = zip(names, loop.estimates.belief.gains_db.tolist(), learner.gains.airtime, strict=True)
    bits = zip(names, loop.progress.totals.bits.tolist(), strict=True)
    east, north = learner.wind.mean.tolist()
    return AircraftReport(
        aircraft=member.aircraft,
        state=_state(loop, member),
        laps=loop.progress.laps.ended,
        fleet_state=member.fleet_state,
        cleared=member.cleared,
        gains_db={name: gain for name, gain, airtime in gains if airtime > SILENCE},
        silent=learner.world.only(learner.gains.silent).names,
        fetched={name: fetched for name, fetched in bits if fetched and has_data},
        wind=(east, north) if learner.wind.has_readings else None,
    )


def _state(loop: FlightLoop, member: Member) -> State:
    estimator, has_data = loop.estimates.state, isinstance(loop.orders.job, CollectData)
    if estimator.fix and not (loop.has_landed or estimator.is_current(loop.now)):
        return "lost"
    is_home = loop.has_landed or isinstance(loop.phase, Returning)
    is_out = loop.progress.is_recalled or loop.outbox.failure or not has_data
    if not (is_home and is_out):
        return "working"
    return "landed" if loop.has_landed and member.has_flown_every_plan else "homebound"
