"""Where rviz looks from, and how large things are drawn: both fitted to the scenario."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import cos, floor, log10, sin
from typing import Any

import numpy as np
import shapely
import yaml

from ...model.sections import Home
from ...model.values import Array
from ...model.world import World

PITCH = 1.1  # rad by which the camera looks down, towards the north
SCREEN_UP = np.array([0, sin(PITCH), cos(PITCH)])
ASPECT = 1.3  # of the part of the window that the site gets
UNITS = 300  # in the height of that part
DISTANCE = 560  # units from the camera: room for the site, the status and the legend


@dataclass(frozen=True, eq=False)
class View:
    """The camera's focus, and the metres in one unit of the drawing."""

    focus: Array  # m east, north and up
    unit: float  # m, the width of a thin line
    bottom: float = 0.0  # m: the z of the grid

    @classmethod
    def of(cls, world: World, home: Home | None = None) -> "View":
        """Return the view round the nodes, with room to turn, and round the zones that are near."""
        aircraft, sites = world.aircraft, world.channel.sites
        bottom, top = world.channel.antennas[:, 2].min(), world.lowest_flight(sites).max()
        turn = aircraft.cruise_speed**2 / aircraft.max_acceleration
        places = np.vstack([sites, [home.x, home.y]]) if home else sites
        corners = np.array([places.min(0) - turn, places.max(0) + turn])
        if airspace := world.airspace:
            reach = np.ptp(corners, axis=0).max() / 4
            near = shapely.box(*corners[0] - reach, *corners[1] + reach)
            edges = [area.boundary & near for area in (*airspace.no_fly, airspace.geofence) if area]
            corners = np.vstack([corners, shapely.get_coordinates(edges)])
        (west, south), (east, north) = corners.min(0), corners.max(0)
        size = max((east - west) / ASPECT, SCREEN_UP @ [0, north - south, top - bottom])
        return cls(
            np.array([west + east, south + north, bottom + top]) / 2,
            float(size) / UNITS,
            float(bottom),
        )

    @property
    def ground_box(self) -> Array:
        """(2, 2) m: the corners of the ground that is drawn, which leaves room for the words."""
        half = 0.53 * UNITS * self.unit * np.array([ASPECT, 1])
        return np.array([self.focus[:2] - half, self.focus[:2] + half])

    @property
    def grid_cell(self) -> float:
        """The side of the grid's cells: a round number of metres."""
        wanted = self.unit * UNITS / 5
        decade = 10.0 ** floor(log10(wanted))
        return max(step * decade for step in (1, 2, 5) if step * decade <= wanted)

    def on_screen(self, right: float, up: float) -> Array:
        """The point that the fitted camera sees so many units from the middle of the window."""
        return np.asarray(self.focus + self.unit * (right * np.eye(3)[0] + up * SCREEN_UP))

    def fit(self, layout: str, namespaces: Sequence[str] = ("",)) -> str:
        """The text of the shipped rviz layout, with the camera, the grid and the path fitted.

        In a fleet, each display of a topic is repeated for each aircraft's namespace.
        """
        document = yaml.safe_load(layout)
        manager, cell = document["Visualization Manager"], self.grid_cell
        displays = {one["Class"].rpartition("/")[2]: one for one in manager["Displays"]}
        displays["Path"]["Line Width"] = 2.2 * self.unit
        displays["Grid"] |= {
            "Name": f"Grid ({cell:g} m)",
            "Cell Size": cell,
            "Offset": _xyz([*(self.focus[:2] / cell).round() * cell, self.bottom]),
        }
        manager["Views"]["Current"] |= {
            "Distance": DISTANCE * self.unit,
            "Focal Point": _xyz(self.focus),
            "Near Clip Distance": self.unit,
            "Pitch": PITCH,
        }
        if len(namespaces) > 1:
            manager["Displays"] = [displays["Grid"]] + [
                one
                | {
                    "Name": f"{name}: {one['Name']}",
                    "Topic": one["Topic"] | {"Value": f"{name}/{one['Topic']['Value']}"},
                }
                for name in namespaces
                for one in manager["Displays"]
                if "Topic" in one
            ]
        return yaml.safe_dump(document, sort_keys=False)


def _xyz(values: Any) -> dict[str, float]:
    return dict(zip("XYZ", map(float, values), strict=True))
