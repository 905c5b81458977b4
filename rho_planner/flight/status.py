"""The loop's figures, for the diagnostics."""

from math import inf

from .loop import FlightLoop


def status(loop: FlightLoop) -> dict[str, object]:
    """Bits and joules are those of the present lap."""
    book, belief, learner = loop.laps, loop.belief, loop.learner
    so_far = book.so_far(learner.ledger.totals)
    bits, joules = so_far.bits / learner.world.weights, so_far.energy or inf
    gains = zip(learner.world.names, belief.gains_db.round(2).tolist(), strict=True)
    return {
        "lap": book.current,
        "lap_since": book.changed_at,
        "laps_flown": book.progress,
        "window": book.window,
        "solves": book.solves,
        "solve_time": book.solve_seconds,
        "missed_handovers": loop.pacing.missed_handovers,
        "bits": float(bits.min()),
        "joules": so_far.energy,
        "bits_per_joule": float(bits.min() / joules),
        "live_bits_per_joule": float(bits[belief.live].min() / joules),
        "off_path": loop.navigator.distance_off_path(loop.now),
        "wind_east": float(belief.wind[0]),
        "wind_north": float(belief.wind[1]),
        "energy_ratio": learner.energy.ratio,
        **{f"gain_db_{name}": gain for name, gain in gains},
    }
