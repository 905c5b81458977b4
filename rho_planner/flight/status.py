"""The loop's figures, for the diagnostics."""

from math import inf, nan

from .loop import FlightLoop


def status(loop: FlightLoop) -> dict[str, object]:
    """Bits and joules are those of the present lap."""
    counter, belief, learner = loop.laps, loop.belief, loop.learner
    so_far = counter.so_far(learner.ledger.totals)
    bits, joules = so_far.bits / learner.world.weights, so_far.energy or inf
    gains = zip(learner.world.names, belief.gains_db.round(2).tolist(), strict=True)
    return {
        "phase": type(loop.phase).__name__,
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
        "bits": float(bits.min()),
        "joules": so_far.energy,
        "bits_per_joule": float(bits.min() / joules),
        "live_bits_per_joule": float(bits[belief.live].min() / joules),
        "off_path": loop.state_estimator.distance_off_path(loop.now),
        "wind_east": float(belief.wind[0]),
        "wind_north": float(belief.wind[1]),
        "energy_ratio": learner.energy.ratio,
        "path_loss_exponent": belief.world.channel.path_loss_exponent,
        **{f"gain_db_{name}": gain for name, gain in gains},
    }
