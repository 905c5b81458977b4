"""Seeded random scenarios, of kinds other than the examples."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from rho_planner import Scenario

KINDS = ("field", "line", "clusters", "radio", "airframe")


def scattered(count: int, side: float, seed: int = 0) -> list[dict[str, Any]]:
    return _nodes(np.random.default_rng(seed).uniform(0, side, (count, 2)))


def family(kind: str, size: int) -> Iterator[Scenario]:
    for seed in range(size):
        rng = np.random.default_rng([KINDS.index(kind), seed])
        count, side = int(rng.integers(3, 11)), rng.uniform(1500, 4000)
        sites = rng.uniform(0, side, (count, 2))
        keys: dict[str, Any] = {"period": int(rng.uniform(250, 900))}
        if kind == "line":
            sites[:, 1] = 0
        elif kind == "clusters":
            sites = sites[np.arange(count) % 3] + rng.normal(0, 120, (count, 2))
        elif kind == "radio":
            keys["radio"] = {
                "path_loss_exponent": rng.uniform(2, 2.8),
                "snr_gap_db": rng.uniform(0, 8),
            }
        elif kind == "airframe":
            speed = rng.uniform(14, 26)
            keys["aircraft"] = {
                "endurance_speed": speed,
                "endurance_power": rng.uniform(100, 1000),
                "min_speed": speed * rng.uniform(0.3, 0.8),
                "max_speed": speed * rng.uniform(1.3, 1.8),
                "max_acceleration": rng.uniform(2.5, 6),
            }
        yield Scenario.model_validate(keys | {"nodes": _nodes(sites)})


def _nodes(sites: Any) -> list[dict[str, Any]]:
    return [{"name": f"gn{k}", "x": round(x), "y": round(y)} for k, (x, y) in enumerate(sites, 1)]
