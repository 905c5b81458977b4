"""Scores saved plans from the formulas in the docs, with none of the product's physics."""

import numpy as np
from grounds import ground_under, height_faults
from scipy.special import ndtr
from support import assert_flyable, read_columns

from rho_planner.model.plan import Plan

SAMPLES, FINE_SAMPLES = (np.arange(8) + 0.5) / 8, (np.arange(64) + 0.5) / 64  # of each slot
ALONG_THE_RAY = (np.arange(256) + 0.5) / 256


def read_plan(given, path):
    columns, axes = read_columns(path), "xyz" if given.is_height_free else "xy"
    positions, velocities = (np.column_stack([columns[v + a] for a in axes]) for v in ("", "v"))
    shares = np.column_stack([columns[f"share_{node.name}"] for node in given.nodes])
    return Plan(columns["t"], positions, velocities, shares[:-1])


def rate(given, node, places):
    radio, foot = given.radio, np.array([node.x, node.y])
    antenna = np.append(foot, ground_under(given, foot[None])[0] + node.height)
    ray = places - antenna
    distance = np.linalg.norm(ray, axis=-1)
    noise = radio.noise_density_dbm_per_hz - 30 + 10 * np.log10(radio.bandwidth)
    level = 10 * np.log10((node.tx_power or radio.tx_power) / distance**radio.path_loss_exponent)
    level += radio.reference_gain_db + node.gain_db - noise - radio.snr_gap_db - radio.margin_db
    if radio.gain_by_elevation:
        angle = np.degrees(np.arcsin(ray[..., 2] / distance))
        level += np.interp(angle, *np.transpose(radio.gain_by_elevation))
    if radio.frequency and given.terrain:
        points = antenna + ray[..., None, :] * ALONG_THE_RAY[:, None]
        above = ground_under(given, points) - points[..., 2]
        fresnel = 3e8 / radio.frequency * distance[..., None] * ALONG_THE_RAY * (1 - ALONG_THE_RAY)
        nu = (above * np.sqrt(2 / fresnel)).max(-1)
        loss = 6.9 + 20 * np.log10(np.hypot(nu - 0.1, 1) + nu - 0.1)
        level -= np.where(nu > -0.78, loss, 0)
    if not radio.rate_table:
        return radio.bandwidth * np.log2(1 + 10 ** (level / 10))
    thresholds, rates = np.transpose(radio.rate_table)
    excess = (level[..., None] - thresholds) / max(radio.shadowing_db, 1e-9)
    return ndtr(excess) @ np.diff(rates, prepend=0)


def sent(radio, airtime, rates):
    """The bits of one node, sample by sample."""
    least, bits, connecting = radio.rate_table[0][1] / 2 if radio.rate_table else 0, 0.0, 0.0
    for seconds, rate in zip(airtime.tolist(), rates.tolist(), strict=True):
        is_in_contact = seconds > 0 and (rate >= least or not radio.connect_time)
        connecting = connecting + seconds if is_in_contact else 0.0
        bits += rate * min(max(connecting - radio.connect_time, 0), seconds)
    return radio.efficiency * bits


def power(given, velocity, acceleration):
    craft = given.aircraft
    speed = np.linalg.norm(velocity[..., :2] - [given.wind.east, given.wind.north], axis=-1)
    if craft.model == "fixed_wing":
        watts = craft.c2 / speed * (1 + (acceleration**2).sum(-1) / 9.8**2)
    else:
        half = speed**2 / (2 * craft.hover_induced_velocity**2)
        watts = craft.blade_power * (1 + 3 * speed**2 / craft.tip_speed**2)
        watts += craft.induced_power * np.sqrt(np.hypot(1, half) - half)
    climb = velocity[..., 2] if given.is_height_free else 0 * speed
    climb = np.where(climb > 0, climb, craft.descent_recovery * climb)
    lifting = craft.mass * 9.8 * climb / craft.climb_efficiency
    return np.maximum(watts + craft.c1 * speed**3 + lifting, 0)


def totals(given, *plans):
    """Each node's bits, and the joules. It asserts that the plans keep the limits."""
    bits, joules, radio = np.zeros(len(given.nodes)), 0.0, given.radio
    samples = FINE_SAMPLES if radio.connect_time or radio.shadowing_db < 1 else SAMPLES
    for plan in plans:
        assert_flyable(given, plan)
        places, velocities = plan.within_slots(samples)
        if given.is_height_free:
            assert height_faults(given, places.reshape(-1, 3)) == []
        else:
            places = np.insert(places, 2, given.altitude, axis=-1)
        joules += plan.durations @ power(given, velocities, plan.accelerations[:, None]).mean(1)
        for k, node in enumerate(given.nodes):
            airtime, rates = plan.durations * plan.shares[:, k], np.zeros(places.shape[:2])
            rates[airtime > 0] = rate(given, node, places[airtime > 0])
            bits[k] += sent(radio, np.repeat(airtime / len(samples), len(samples)), rates.ravel())
    return bits, joules


def judged(given, *files):
    """The bit/J of the plans in these files together, which must fetch all of any data."""
    bits, joules = totals(given, *(read_plan(given, file) for file in files))
    if given.data is None:
        return (bits / [node.weight for node in given.nodes]).min() / joules
    assert (bits >= 0.999 * given.data).all()
    return given.data.sum() / joules
