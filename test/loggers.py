"""Seeded sites of loggers with short links, and sites that add wings, wind, zones and hills."""

import re

import numpy as np
from grounds import rough, terrain

from rho_planner import NoFeasiblePlanError, Scenario, plan_flights

# The radio, its exponents, the bytes on a logger, and its overheads.
RADIOS = {
    "Wi-Fi": (
        {"rate_table": "wifi", "tx_power": 0.03, "snr_gap_db": 6},
        (2.3, 2.8),
        (5e5, 8e7),
        {"connect_time": 6, "efficiency": 0.5},
    ),
    "Bluetooth": (
        {"rate_table": [[12, 1e6]], "bandwidth": 1e6, "tx_power": 0.005, "snr_gap_db": 6},
        (2.2, 2.55),
        (1e4, 1.5e6),
        {"connect_time": 2.5, "efficiency": 0.25},
    ),
    "Zigbee": (
        {"rate_table": [[5, 25e4]], "bandwidth": 2e6, "tx_power": 0.01, "snr_gap_db": 6},
        (2.4, 2.9),
        (4e3, 4e5),
        {"connect_time": 1.5, "efficiency": 0.35},
    ),
    "LoRa": (
        {"rate_table": "lora", "tx_power": 0.02, "reference_gain_db": -32, "snr_gap_db": 6},
        (3.2, 3.9),
        (400, 15e3),
        {"efficiency": 0.75},
    ),
}


def logger_site(seed, overheads=False, count=None, side=None, **keys):
    """For a multirotor in calm, open air. The radio is the seed's turn in RADIOS."""
    rng = np.random.default_rng([22, seed])
    radio, exponents, sizes, extra = list(RADIOS.values())[seed % 4]
    radio = radio | {
        "noise_density_dbm_per_hz": -173,
        "path_loss_exponent": rng.uniform(*exponents),
        "shadowing_db": rng.choice([0, 1, 3, 5]),
    }
    count, side = count or rng.integers(3, 41), side or rng.uniform(400, 2800)
    places = (side * rng.uniform(-0.35, 0.65, (count, 2))).round()
    data = (8 * np.exp(rng.uniform(*np.log(sizes), count))).round()
    defaults = {
        "nodes": [
            {"name": f"gn{k + 1}", "x": x, "y": y, "data": data[k]}
            for k, (x, y) in enumerate(places)
        ],
        "home": {"x": 0, "y": 0},
        "altitude": rng.choice([25, 35, 50]),
        "aircraft": {"model": "rotary_wing", "max_speed": rng.choice([10, 14, 18])},
    }
    radio |= (extra | {"margin_db": 3} if overheads else {}) | keys.pop("radio", {})
    return Scenario.model_validate(defaults | {"radio": radio} | keys)


def awkward_site(seed, **keys):
    """A few loggers, with any of overheads, a fixed wing, wind, zones and hills."""
    rng = np.random.default_rng([23, seed])
    overheads, has_wings, is_windy, is_zoned, is_hilly = rng.random(5) < (0.5, 0.4, 0.5, 0.5, 0.25)
    more = {"count": rng.integers(1, 13), "side": rng.uniform(300, 1800)}
    if has_wings:
        more["aircraft"] = "sitl-plane"
    if is_windy:
        more["wind"] = dict(zip(("east", "north"), rng.uniform(-4, 4, 2), strict=True))
    if is_zoned:
        centres = rng.uniform(450, 900, 3) * np.exp(2j * np.pi * rng.random(3))
        more["no_fly"] = [
            {"x": c.real, "y": c.imag, "radius": rng.uniform(40, 160)} for c in centres
        ]
    if is_hilly:
        more |= {
            "terrain": terrain(rough(rng, 25)),
            "min_height": 40,
            "radio": {"frequency": 2.4e9},
        }
    return logger_site(seed, overheads, **more | keys)


def hard_logger_day(seed):
    """Unknown wind, 20 % more power, a weak node and perhaps a dead one. A fifth are fleets."""
    rng, has_wings, is_fleet = np.random.default_rng([24, seed]), seed % 7 == 4, seed % 5 == 0
    keys = {"count": rng.integers(4, 10), "side": rng.uniform(1500, 3000)}
    keys |= {"aircraft": "sitl-plane"} if has_wings else {}
    keys |= {"fleet": 2} if is_fleet else {}
    site = logger_site(seed, seed // 4 % 2, **keys)
    wind = rng.uniform(0, site.aircraft.max_speed / 3) * np.exp(2j * np.pi * rng.random())
    truth = {
        "seed": seed,
        "wind": {"east": wind.real, "north": wind.imag},
        "gust": rng.choice([0, 1]),
        "power_factor": 1.2,
        "node_offsets_db": {"gn1": -rng.uniform(3, 9)},
        "outages": [{"node": "gn2", "start": rng.uniform(0, 60)}] * int(rng.random() < 0.5),
    }
    site = changed(site, simulation=truth)
    # The flight is to take much more than the take-off and the landing, or a fleet's waiting.
    least = rng.uniform(1, 1.3) * (3.0 if has_wings else 1.0) * (150e3 if is_fleet else 25e3)
    while plan_flights(site, time_budget=0).summary["energy"] < least:
        more = [node.model_copy(update={"data": 2 * node.data}) for node in site.nodes]
        site = site.model_copy(update={"nodes": tuple(more)})
    return with_battery(site, rng.uniform(0.7, 0.95 if is_fleet else 1.4))


def with_battery(site, share):
    """With a battery for a share of the one sortie that would do, or else the one it advises."""
    summary = plan_flights(site, time_budget=0).summary
    joules = summary["flights"][0]["energy"] - (1 - share) * summary["energy"]
    site = changed(site, battery_energy=joules / 0.8)
    try:
        plan_flights(site, time_budget=0)
    except NoFeasiblePlanError as error:
        return changed(site, battery_energy=advised(error))
    return site


def advised(error):
    return re.search(r"battery_energy of about ([\d.e+]+ Wh)", str(error))[1]


def discs(centres, radii, data=1e5, shadowing_db=0, **keys):
    """Links that end at these radii, and an aircraft for which the shortest tour is the best."""
    gains = 40 * np.log10(np.hypot(radii, 10) / 100)  # 0 dB at 100 m
    rows = zip(centres, gains, np.resize(data, len(centres)), strict=True)
    nodes = [
        {"name": f"gn{k}", "x": place.real, "y": place.imag, "gain_db": gain, "data": bits}
        for k, (place, gain, bits) in enumerate(rows, 1)
    ]
    radio = {"noise_density_dbm_per_hz": -170, "path_loss_exponent": 4, "rate_table": [[0, 1e7]]}
    defaults = {
        "nodes": nodes,
        "home": {"x": 0, "y": 0},
        "altitude": 10,
        "aircraft": {"model": "rotary_wing", "max_speed": 10, "max_acceleration": 10},
        "radio": radio | {"shadowing_db": shadowing_db} | keys.pop("radio", {}),
    }
    return Scenario.model_validate(defaults | keys)


def changed(site, **keys):
    return Scenario.model_validate(dict(site) | keys)
