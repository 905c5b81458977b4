"""The loop's figures, for the diagnostics and for a fleet's coordinator."""

from math import inf, nan

from ..model.job import CollectData
from ..model.world import Totals
from .fleet.member import Member
from .fleet.messages import AircraftReport, State
from .learning.gain_estimator import SILENCE
from .loop import FlightLoop
from .phases.returning import Returning


def status(loop: FlightLoop) -> dict[str, object]:
    """Return the values for /diagnostics. Bits and joules are those of the present lap."""
    counter, belief, learner = loop.progress.laps, loop.estimates.belief, loop.estimates.learner
    so_far = counter.so_far(loop.progress.totals)
    bits, joules = so_far.bits / learner.world.weights, so_far.energy or inf
    gains = zip(learner.world.names, belief.gains_db.round(2).tolist(), strict=True)
    return {
        "phase": loop.phase.name,
        "landings": len(loop.progress.landings),
        "landed_at": loop.progress.landings[-1] if loop.progress.landings else nan,
        "needs_another_sortie": loop.needs_another_sortie,
        "battery_left": loop.budget.battery_left(),
        "data_left": float(loop.data_left().sum()),
        "lap": counter.current,
        "lap_since": counter.changed_at,
        "laps_flown": counter.progress,
        "window": counter.window,
        "solves": counter.solves,
        "solve_time": counter.solve_seconds,
        "missed_handovers": loop.timing.missed_handovers,
        "bits": float(bits[learner.own].min()),
        "joules": so_far.energy,
        "bits_per_joule": float(bits[learner.own].min() / joules),
        "live_bits_per_joule": float(bits[belief.live].min() / joules),
        "off_path": loop.estimates.state.distance_off_path(loop.now),
        "wind_east": float(belief.wind[0]),
        "wind_north": float(belief.wind[1]),
        "energy_ratio": learner.energy.ratio,
        "path_loss_exponent": belief.world.channel.path_loss_exponent,
        **{f"gain_db_{name}": gain for name, gain in gains},
    }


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
