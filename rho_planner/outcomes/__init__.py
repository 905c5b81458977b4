"""What the library's functions return."""

from .evaluated import Evaluation
from .flown import Flight
from .planned import PlannedFlights, PlannedLap
from .routes import Route

__all__ = ["Evaluation", "Flight", "PlannedFlights", "PlannedLap", "Route"]
