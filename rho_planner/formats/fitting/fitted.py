"""The scenario with its fitted links, and how far to trust them."""

import numpy as np

from ...model import link_shape
from ...model.link_fit import FOLDS, LinkFit, Readings
from ...model.scenario import Scenario
from ...model.values import to_db
from ...model.world import World

ROUGH, POOR = 6.0, 10.0  # dB RMS on unseen stretches
MOST_ROWS = 12


def fitted_scenario(scenario: Scenario, fit: LinkFit) -> Scenario:
    """What the nodes share goes into the radio, and the rest into each one's `gain_db`."""
    before = World.of(scenario).channel
    after = link_shape.reshaped(before, fit.shape)
    common = float(fit.gains_db[np.isfinite(fit.gain_doubts_db)].mean())
    at_1m = common + float(to_db(after.snr_at_1m[0] / before.snr_at_1m[0]))
    radio = scenario.radio.model_dump() | {
        "reference_gain_db": round(scenario.radio.reference_gain_db + at_1m, 2),
        "path_loss_exponent": round(after.path_loss_exponent, 3),
        "gain_by_elevation": None if after.pattern is None else after.pattern.round(2).tolist(),
        "shadowing_db": round(min(max(fit.scatter_db, 0.1), 50), 2),
    }
    nodes = [
        node.model_dump() | {"gain_db": round(node.gain_db + gain - common, 2)}
        for node, gain in zip(scenario.nodes, fit.gains_db.tolist(), strict=True)
    ]
    return Scenario.model_validate(dict(scenario) | {"radio": radio, "nodes": nodes})


def fit_rows(fitted: Scenario, fit: LinkFit, readings: Readings) -> list[tuple[str, str]]:
    """The closing table."""
    radio, at_floor = fitted.radio, readings.snr_db <= fit.floor_db
    verdict = "good" if fit.error_unseen < ROUGH else "rough" if fit.error_unseen < POOR else "poor"
    floor = f"{fit.floor_db + radio.snr_gap_db:.1f} dB, with {at_floor.mean():.0%} of the readings"
    rows = [
        ("floor", floor if at_floor.any() else "none found"),
        ("exponent", f"{radio.path_loss_exponent:.2f} ± {fit.exponent_doubt:.2f}"),
        ("gain at 1 m", f"{radio.reference_gain_db:.1f} dB"),
        (
            "antenna",
            "fitted" if fit.shape[1:].any() else "unchanged: a fitted one foretells no better",
        ),
        ("scatter", f"{fit.scatter_db:.1f} dB"),
        ("error as given", f"{fit.error_before:.1f} dB RMS"),
        ("error as fitted", f"{fit.error_seen:.1f} dB RMS"),
        (
            "error unseen",
            f"{fit.error_unseen:.1f} dB RMS, each of {FOLDS} parts from the rest: {verdict}",
        ),
    ]
    for k in np.argsort(-fit.gain_doubts_db, kind="stable")[:MOST_ROWS]:
        node, own = fitted.nodes[k], at_floor[readings.nodes == k]
        text = f"{node.gain_db:+.1f} ± {fit.gain_doubts_db[k]:.1f} dB; "
        text += f"{len(own)} readings, {own.sum()} at the floor"
        bound = ", so it may be far weaker" * bool(own.all())
        rows.append((node.name, text + bound if len(own) else "no readings; it follows the others"))
    return rows
