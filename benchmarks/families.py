"""Seeded random scenarios, of kinds other than the examples."""

from typing import Any

import numpy as np

from rho_planner import Scenario

PAPERS_KINDS = ("field", "line", "clusters", "radio", "airframe")  # that its method models
KINDS = (*PAPERS_KINDS, "wind", "rotary", "zones", "walls", "mixed")
ORIENTATIONS = 4
UNSEEN = 6000  # seeds from here on are for measuring alone: nothing is ever tuned on them
SQUARE = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])


def scattered(count: int, side: float, seed: int = 0) -> list[dict[str, Any]]:
    return _nodes(np.random.default_rng(seed).uniform(0, side, (count, 2)).round())


def site(kind: str, seed: int, orientation: int = 0) -> Scenario:
    """Each orientation is the same problem: turned, listed in another order and, if odd, mirrored.

    A mixed site has a random half of the other kinds' features, and more nodes.
    """
    rng = np.random.default_rng([KINDS.index(kind), seed])
    count, side = int(rng.integers(3, 16 if kind == "mixed" else 11)), rng.uniform(1500, 4000)
    sites = rng.uniform(0, side, (count, 2))
    keys: dict[str, Any] = {"period": int(rng.uniform(250, 900))}
    has = {kind} if kind != "mixed" else {each for each in KINDS[2:] if rng.random() < 0.5}
    cosine, sine = np.cos(1.1 * orientation), np.sin(1.1 * orientation)
    turn = np.array([[cosine, sine], [-sine, cosine]]) * [1, (-1) ** orientation]
    if "line" in has:
        sites[:, 1] = 0
    if "clusters" in has:
        sites = sites[np.arange(count) % 3] + rng.normal(0, 120, (count, 2))
    if "radio" in has or (kind in ("zones", "walls") and seed % 3 == 2):
        keys["radio"] = {"path_loss_exponent": rng.uniform(2, 2.8), "snr_gap_db": rng.uniform(0, 8)}
    if "rotary" in has or (kind in ("zones", "walls") and seed % 4 == 3):
        keys["aircraft"] = "quadrotor"
    if "airframe" in has:
        keys["aircraft"] = _airframe(rng)
    if "wind" in has:
        keys["wind"] = dict(zip(("east", "north"), rng.uniform(-6, 6, 2) @ turn, strict=True))
    shapes = [
        shape(rng, side)
        for name, shape in (("zones", _block), ("walls", _wall))
        for _ in range(rng.integers(2, 6) * (name in has))
    ]
    keys["no_fly"] = [{"polygon": (each @ turn).tolist()} for each in shapes]
    if shapes and seed % 2:
        keys["geofence"] = {"polygon": (side * (0.5 + 0.6 * SQUARE) @ turn).tolist()}
    nodes = _nodes(sites.round() @ turn)
    for node in nodes if kind == "mixed" else ():
        node |= {"weight": rng.uniform(1, 4), "tx_power": 10 ** rng.uniform(-3, -1)}
    if orientation:
        nodes = [nodes[k] for k in np.random.default_rng(orientation).permutation(count)]
    return Scenario.model_validate(keys | {"nodes": nodes})


def cramped(seed: int) -> Scenario:
    """A fixed wing with barely the room or the time to turn, and a home for one in three."""
    rng = np.random.default_rng([len(KINDS), seed])
    aircraft, wind = _airframe(rng), rng.uniform(0, 5) * (seed % 2)
    speed, pull = aircraft["min_speed"] + wind, aircraft["max_acceleration"]
    keys: dict[str, Any] = {"aircraft": aircraft, "wind": {"east": wind}, "period": 200}
    side = 600.0
    if seed % 3 == 0:
        keys["geofence"] = {"x": 0, "y": 0, "radius": speed**2 / pull * rng.uniform(1.1, 2.5) + 5}
    elif seed % 3 == 1:
        keys["period"] = 2 * np.pi * speed / pull * rng.uniform(1.05, 2)
    else:
        zones = [{"polygon": (_wall(rng, 2 * side) - side).tolist()} for _ in range(3)]
        keys |= {"no_fly": zones, "home": {"x": -2 * side, "y": 0}}
    sites = rng.uniform(-side, side, (rng.integers(2, 6), 2))
    return Scenario.model_validate(keys | {"nodes": _nodes(sites.round())})


def _airframe(rng: np.random.Generator) -> dict[str, float]:
    speed = rng.uniform(14, 26)
    return {
        "endurance_speed": speed,
        "endurance_power": rng.uniform(100, 1000),
        "min_speed": speed * rng.uniform(0.3, 0.8),
        "max_speed": speed * rng.uniform(1.3, 1.8),
        "max_acceleration": rng.uniform(2.5, 6),
    }


def _block(rng: np.random.Generator, side: float) -> Any:
    corners = int(rng.integers(4, 10))
    angles = 2 * np.pi * (np.arange(corners) + rng.random()) / corners
    radii = side * rng.uniform(0.06, 0.2) * rng.uniform(0.7, 1.3, (corners, 1))
    return rng.uniform(0, side, 2) + radii * np.column_stack([np.cos(angles), np.sin(angles)])


def _wall(rng: np.random.Generator, side: float) -> Any:
    angle, length, width = rng.uniform(0, np.pi), side * rng.uniform(0.2, 0.6), rng.uniform(5, 40)
    axes = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    box = SQUARE * [length / 2, width / 2]
    return rng.uniform(0, side, 2) + box @ axes


def _nodes(sites: Any) -> list[dict[str, Any]]:
    return [{"name": f"gn{k}", "x": x, "y": y} for k, (x, y) in enumerate(sites.tolist(), 1)]
