"""The scenario with its fitted links, and how far to trust them."""

import numpy as np

from ...model import link_shape
from ...model.link_fit import FOLDS, LinkFit, Readings
from ...model.scenario import Scenario
from ...model.values import to_db
from ...model.world import World

ROUGH, POOR = 6.0, 10.0  # dB RMS on unseen stretches
ENOUGH, LOOSE_EXPONENT = 100, 0.25  # readings, and a standard error, for a fit to be good
MOST_ROWS = 12


def fitted_scenario(scenario: Scenario, fit: LinkFit) -> Scenario:
    """Return the scenario with the fitted links.

    What the nodes share goes into the radio, and the rest into each one's `gain_db`.
    """
    before = World.of(scenario).channel.with_margin(0)
    after = link_shape.reshaped(before, fit.shape)
    common = float(fit.gains_db[np.isfinite(fit.gain_doubts_db)].mean())
    at_1m = common + float(to_db(after.snr_at_1m[0] / before.snr_at_1m[0]))
    radio = scenario.radio.model_dump() | {
        "reference_gain_db": round(scenario.radio.reference_gain_db + at_1m, 2),
        "path_loss_exponent": round(after.path_loss_exponent, 3),
        "gain_by_elevation": None if after.pattern is None else after.pattern.round(2).tolist(),
        "environment": None,  # it is part of that pattern
        "shadowing_db": round(min(max(fit.scatter_db, 0.1), 50), 2),
    }
    nodes = [
        node.model_dump() | {"gain_db": round(node.gain_db + gain - common, 2)}
        for node, gain in zip(scenario.nodes, fit.gains_db.tolist(), strict=True)
    ]
    return Scenario.model_validate(dict(scenario) | {"radio": radio, "nodes": nodes})


def doubts_about_fit(fitted: Scenario, fit: LinkFit) -> list[str]:
    """Return a warning for each reason not to trust the fit."""
    gap, doubts = fitted.radio.snr_gap_db, []
    if fit.is_exponent_at_limit:
        return [
            f"the exponent is held at its limit of {fitted.radio.path_loss_exponent:g}, so no law "
            "of distance explains the log; check the nodes' names and positions"
        ]
    if fit.receiver.is_truncated:
        doubts.append(
            f"the log seems to have only what was heard, above {fit.regression.threshold + gap:.0f}"
            " dB; the fit allows for that, but is surer if lost packets are logged at that level"
        )
    if fit.receiver.ceiling < np.inf:
        doubts.append(
            f"the readings seem to be clipped at a ceiling, so those above "
            f"{fit.receiver.ceiling + gap:.1f} dB count only as bounds; log the RSSI if you can"
        )
    return doubts


def _verdict(fit: LinkFit, count: int) -> str:
    if fit.error_unseen >= POOR or fit.is_exponent_at_limit:
        return "poor"
    is_limited = fit.receiver.is_truncated or fit.receiver.ceiling < np.inf
    is_loose = count < ENOUGH or fit.exponent_doubt > LOOSE_EXPONENT
    return "rough" if fit.error_unseen >= ROUGH or is_limited or is_loose else "good"


def fit_rows(
    given: Scenario, fitted: Scenario, fit: LinkFit, readings: Readings
) -> list[tuple[str, str]]:
    """Return the closing table. The errors are those of the two scenarios themselves."""
    radio, at_floor = fitted.radio, readings.snr_db <= fit.receiver.floor
    before, after = (
        fit.error(World.of(each).channel.with_margin(0), readings) for each in (given, fitted)
    )
    floor = fit.receiver.floor + radio.snr_gap_db
    antenna = "fitted" if fit.shape[1:].any() else "unchanged: a fitted one foretells no better"
    unseen = f"{fit.error_unseen:.1f} dB RMS, each of {FOLDS} parts from the rest"
    share = f"{floor:.1f} dB, with {at_floor.mean():.0%} of the readings"
    rows = [
        ("floor", share if at_floor.any() else "none found"),
        ("exponent", f"{radio.path_loss_exponent:.2f} ± {fit.exponent_doubt:.2f}"),
        ("gain at 1 m", f"{radio.reference_gain_db:.1f} dB"),
        ("antenna", antenna),
        ("scatter", f"{fit.scatter_db:.1f} dB"),
        ("error as given", f"{before:.1f} dB RMS"),
        ("error as fitted", f"{after:.1f} dB RMS"),
        ("error unseen", f"{unseen}: {_verdict(fit, len(at_floor))}"),
    ]
    for k in np.argsort(-fit.gain_doubts_db, kind="stable")[:MOST_ROWS]:
        node, own = fitted.nodes[k], at_floor[readings.nodes == k]
        text = f"{node.gain_db:+.1f} ± {fit.gain_doubts_db[k]:.1f} dB; "
        text += f"{len(own)} readings, {own.sum()} at the floor"
        bound = ", so it may be far weaker" if own.all() else ""
        rows.append((node.name, text + bound if len(own) else "no readings; it follows the others"))
    return rows
