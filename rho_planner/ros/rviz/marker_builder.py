"""Makes rviz markers. Places are in metres; widths and heights of text are in the view's units."""

import re
import unicodedata
from collections.abc import Iterable

import numpy as np
from geometry_msgs.msg import Point
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker

from ...model.values import Array
from ..messages.convert import FRAME, put

Colour = Iterable[float]  # red, green and blue, from 0 to 1
SPACE = 0.6  # of the text's height; rviz's own default is about a metre, whatever the height


def rgba(colour: Colour) -> ColorRGBA:
    """Return red, green and blue as an opaque colour."""
    red, green, blue = map(float, colour)
    return ColorRGBA(r=red, g=green, b=blue, a=1.0)


class MarkerBuilder:
    """Makes markers of each kind, sized in the view's units."""

    def __init__(self, unit: float) -> None:
        self._unit = unit

    def line(self, name: str, points: Iterable[Array], width: float, colour: Colour) -> Marker:
        """Return a line through points."""
        return self._marker(name, Marker.LINE_STRIP, (width, 0, 0), colour, points)

    def strokes(
        self, name: str, starts: Array, ends: Array, width: float, colours: Array
    ) -> Marker:
        """Return separate lines from starts to ends, each in its own colour."""
        points = np.hstack([starts, ends]).reshape(-1, 3)
        marker = self._marker(name, Marker.LINE_LIST, (width, 0, 0), colours[0], points)
        marker.colors = [rgba(colour) for colour in np.repeat(colours, 2, axis=0)]
        return marker

    def dots(self, name: str, points: Array, width: float, colours: Array) -> Marker:
        """Return spheres at points, each in its own colour."""
        marker = self._marker(name, Marker.SPHERE_LIST, (width,) * 3, colours[0], points)
        marker.colors = [rgba(colour) for colour in colours]
        return marker

    def solid(self, name: str, triangles: Array, size: float, colour: Colour) -> Marker:
        """Return a body of triangles, unlit so that it is as bright from any side."""
        points = triangles.reshape(-1, 3)
        marker = self._marker(name, Marker.TRIANGLE_LIST, (size,) * 3, colour, points)
        marker.colors = [marker.color] * len(points)
        return marker

    def surface(self, name: str, corners: Array, colours: Array) -> Marker:
        """Return a surface of triangles in metres, with a colour at each corner."""
        marker = self._marker(name, Marker.TRIANGLE_LIST, (1 / self._unit,) * 3, (1, 1, 1), corners)
        marker.colors = [rgba(colour) for colour in colours]
        return marker

    def text(self, name: str, words: str, place: Array, height: float, colour: Colour) -> Marker:
        """Return words that face the camera."""
        marker = self._marker(name, Marker.TEXT_VIEW_FACING, (SPACE * height, 0, height), colour)
        # rviz's font has only ASCII, and leaves a gap for a letter with an accent.
        letters = unicodedata.normalize("NFD", words)
        plain = re.sub(r"(?<=[A-Za-z])[\u0300-\u036f]+", "", letters)
        marker.text = unicodedata.normalize("NFC", plain)
        put(marker.pose.position, *place)
        return marker

    def _marker(
        self,
        name: str,
        kind: int,
        scale: tuple[float, float, float],
        colour: Colour,
        points: Iterable[Array] = (),
    ) -> Marker:
        corners = [put(Point(), *point) for point in points]
        marker = Marker(ns=name, type=kind, color=rgba(colour), points=corners)
        marker.header.frame_id, marker.pose.orientation.w = FRAME, 1.0
        put(marker.scale, *self._unit * np.array(scale))
        return marker
