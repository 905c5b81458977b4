"""The loop's figures, for the diagnostics and for a fleet's coordinator."""

from math import inf, nan

from .fleet.member import Member
from .fleet.messages import AircraftReport, State
from .learning.estimators import SILENCE
from .loop import FlightLoop
from .phases.returning import Returning


def status(loop: FlightLoop) -> dict[str, object]:
    """Bits and joules are those of the present lap."""
    counter, belief, learner = loop.laps, loop.belief, loop.learner
    so_far = counter.so_far(learner.running_totals.totals)
    bits, joules = so_far.bits / learner.world.weights, so_far.energy or inf
    gains = zip(learner.world.names, belief.gains_db.round(2).tolist(), strict=True)
    return {
        "phase": loop.phase.name,
        "landings": len(loop.landings),
        "landed_at": loop.landings[-1] if loop.landings else nan,
        "needs_another_sortie": loop.needs_another_sortie,
        "battery_left": loop.battery_left(),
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
        "off_path": loop.state_estimator.distance_off_path(loop.now),
        "wind_east": float(belief.wind[0]),
        "wind_north": float(belief.wind[1]),
        "energy_ratio": learner.energy.ratio,
        "path_loss_exponent": belief.world.channel.path_loss_exponent,
        **{f"gain_db_{name}": gain for name, gain in gains},
    }


def aircraft_report(loop: FlightLoop) -> AircraftReport:
    member, learner = loop.member, loop.learner
    assert member
    names, has_data = learner.world.names, loop.scenario.data is not None
    gains = zip(names, loop.belief.gains_db.tolist(), learner.gains.airtime, strict=True)
    bits = zip(names, learner.running_totals.totals.bits.tolist(), strict=True)
    east, north = learner.wind.mean.tolist()
    return AircraftReport(
        aircraft=member.aircraft,
        state=_state(loop, member),
        laps=loop.laps.ended,
        fleet_state=member.fleet_state,
        cleared=member.cleared,
        gains_db={name: gain for name, gain, airtime in gains if airtime > SILENCE},
        silent=learner.world.only(learner.gains.silent).names,
        fetched={name: fetched for name, fetched in bits if fetched and has_data},
        wind=(east, north) if learner.wind.has_readings else None,
    )


def _state(loop: FlightLoop, member: Member) -> State:
    estimator, has_data = loop.state_estimator, loop.scenario.data is not None
    if estimator.fix and not (loop.has_landed or estimator.is_current(loop.now)):
        return "lost"
    is_home = loop.has_landed or isinstance(loop.phase, Returning)
    is_out = loop.is_recalled or "no_plan" in loop.diagnostics.at(loop.now) or not has_data
    if not (is_home and is_out):
        return "working"
    return "landed" if loop.has_landed and member.has_flown_every_plan else "homebound"
