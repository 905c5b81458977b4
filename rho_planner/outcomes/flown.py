"""A simulated flight."""

from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..flight.flown import FlownMission
from ..flight.log import FlightLog
from ..formats.manifest import FLIGHT, replace_results
from ..formats.summary import flight_files, flight_summary, summary_json
from ..formats.tracks import flight_csv
from ..model.plan import Plan
from ..model.provenance import Provenance
from ..model.scenario import Scenario
from .routes import Files, Route, Tracked

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Flight(Tracked):
    """A flight of one aircraft or a fleet, as `simulate` returns it."""

    def __init__(self, log: FlightLog | FlownMission, scenario: Scenario | None = None) -> None:
        if isinstance(log, FlightLog):
            log = (
                FlownMission.of([log], scenario) if scenario else FlownMission([log], Provenance())
            )
        self._flown = log

    @cached_property
    def summary(self) -> dict[str, Any]:
        """What summary.json holds."""
        return flight_summary(self._flown)

    @property
    def bits_per_joule(self) -> float:
        """Of the last lap or, with none, of all the flights from home."""
        laps = self._flown.fleet_laps
        return (laps[-1] if laps else self._flown.score).bits_per_joule

    @cached_property
    def routes(self) -> list[Route]:
        """All that each aircraft has flown, with the way onto its first lap."""
        if not (scenario := self._flown.scenario):
            raise AttributeError("a flight that was made without its scenario has no routes")
        plans = (
            Plan(t.times, t.positions, t.velocities, t.shares[:-1])
            for t in self._flown.tracks.values()
        )
        return [Route(scenario, plan) for plan in plans]

    def figure(self) -> "Figure":
        """Return a new matplotlib figure of the last lap or the whole flights."""
        from ..formats.pictures.mission import flown_figure

        score, tracks = self._flown.score, self._flown.tracks
        routes = [tracks[part.aircraft].between(part.start, part.end) for part in score.parts]
        before = tracks[score.parts[0].aircraft].before(score.parts[0].start)
        return flown_figure(score, routes, before)

    def save(self, folder: str | PathLike[str]) -> None:
        """Write flight.csv, summary.json and flight.png.

        In a fleet, each aircraft that has flown has a numbered flight.csv.
        """
        flown = self._flown
        files: Files = {"summary.json": summary_json(self.summary), "flight.png": self._image()}
        for name, track in zip(flight_files(self.summary), flown.tracks.values(), strict=True):
            files[name] = flight_csv(track, flown.score.world.names)
        replace_results(Path(folder), FLIGHT, files, flown.provenance)
