"""Progress and closing tables. Markup is off, since a node may be called [red]."""

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from math import floor
from typing import Any, cast

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.table import Column, Table

from .results import figure
from .sites.notes import listed

MOST_ROWS = 12
COMPILING = "compiling, on the first run only"


def _console(*, stderr: bool = False) -> Console:
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


@contextmanager
def progress_bar(doing: str) -> Iterator[Callable[..., None]]:
    """A bar on a terminal; elsewhere a line at most every ten seconds.

    It is called with how much is done, how much there is, and perhaps what is being waited for.
    """
    console = _console(stderr=True)
    columns = (
        TextColumn("{task.description}", markup=False, table_column=Column(no_wrap=False)),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
    )
    bar = Progress(*columns, console=console, transient=True)
    with bar if console.is_terminal else nullcontext():
        task, said = bar.add_task("preparing", total=None), bar.get_time()

        def update(done: float, total: float, waiting: str = "") -> None:
            nonlocal said
            bar.update(task, description=waiting or doing, completed=done, total=total)
            if not console.is_terminal and bar.get_time() > said + 10:
                said = bar.get_time()
                console.print(
                    f"waiting: {waiting}" if waiting else f"{doing}: {done / total:.0%}",
                    soft_wrap=True,
                )

        def show_compiling(record: logging.LogRecord) -> bool:
            nonlocal said
            (done, total), said = cast(tuple[int, int], record.args), bar.get_time()
            bar.update(task, description=COMPILING, completed=done, total=total)
            if not console.is_terminal:
                console.print(f"{COMPILING}: {done / total:.0%}", soft_wrap=True)
            return False

        log = logging.getLogger("rho_planner.compiling")
        log.setLevel(logging.DEBUG)
        log.addFilter(show_compiling)
        try:
            yield update
        finally:
            log.removeFilter(show_compiling)
            log.setLevel(logging.NOTSET)


def show_plan(summary: dict[str, Any]) -> None:
    """Print the closing table of a plan's summary."""
    if "data" in summary:
        show_flights(summary)
        return
    bound, seconds = summary["upper_bound"], summary["window_seconds"]
    chosen = " (chosen; see the curve)" if "period_curve" in summary else ""
    choosing = summary.get("period_seconds", 0.0)
    fleet, spent = summary.get("aircraft"), summary.get("fleet_seconds", sum(seconds))
    work = f"{len(fleet)} aircraft" if fleet else f"{len(seconds)} window(s)"
    work += " and the choice of period" * bool(chosen)
    share = summary["bits_per_joule"] / bound
    rows = [
        ("bit/J", figure(summary["bits_per_joule"])),
        (
            "upper bound",
            f"{figure(bound)} ({'the fleet' if fleet else 'this lap'} has {share:.0%} of it)",
        ),
        ("period", f"{summary['period']:g} s{chosen}"),
        ("energy", f"{figure(summary['energy'] / 1e3)} kJ"),
        ("planning", f"{choosing + spent:.2f} s for {work}"),
    ]
    nodes = sorted(summary["bits"].items(), key=lambda item: float(f"{item[1]:.4g}"))
    rows += [(name, f"{figure(bits / 1e6)} Mbit") for name, bits in nodes[:MOST_ROWS]]
    if len(nodes) > MOST_ROWS:
        rows.append(("…", f"{len(nodes) - MOST_ROWS} more nodes, none with fewer bits"))
    show_table((), rows)
    if fleet:
        _show_fleet(fleet)
    show_flights(summary)


def _show_fleet(fleet: list[dict[str, Any]]) -> None:
    rows = [
        (
            f"uav{number}",
            figure(each["common_bits"] / 1e6),
            figure(each["energy"] / 1e3),
            listed(each["nodes"]),
        )
        for number, each in enumerate(fleet, 1)
    ]
    show_table(("aircraft", "least Mbit", "kJ", "nodes"), rows)


def show_flights(summary: dict[str, Any]) -> None:
    """Print what a pilot wants to know of each flight from home, and of the data."""
    if not (flights := summary.get("flights")):
        return
    in_fleet = "aircraft" in flights[0]
    rows = [
        (
            f"{number}: {flight['laps']} lap(s)" if flight.get("laps") else str(number),
            *((f"uav{flight['aircraft']}", minutes(flight["takeoff_at"])) if in_fleet else ()),
            minutes(flight["duration"]),
            f"{flight['distance'] / 1e3:.1f}",
            figure(flight["energy"] / 3600),
            "unchecked" if flight["battery_left"] is None else f"{flight['battery_left']:.0%}",
        )
        for number, flight in enumerate(flights, 1)
    ]
    who = ("aircraft", "take-off") * in_fleet
    show_table(("flight", *who, "min:s", "km", "Wh", "battery on landing"), rows)
    if (heading := summary.get("landing_heading")) is not None:
        print(f"It lands on a heading of {heading:03d}°")
    if "data" not in summary:
        return
    left, data = (
        summary["data_left"],
        {name: bits for name, bits in summary["data"].items() if bits},
    )
    names = sorted(data, key=lambda name: -left[name] / data[name])
    nodes = [
        (
            name,
            figure(data[name] / 8e6),
            f"{floor(1e3 * (1 - left[name] / data[name])) / 10:g}%",
            figure(left[name] / 8e6),
        )
        for name in names[:MOST_ROWS]
    ]
    nodes += [(f"{len(names) - MOST_ROWS} more", "", "no less", "")] * (len(names) > MOST_ROWS)
    show_table(("node", "MB", "fetched", "MB left"), nodes)
    print(f"{figure(summary['bits_per_joule'])} bit/J, between the take-offs and the landings")


def minutes(seconds: float) -> str:
    return f"{round(seconds) // 60}:{round(seconds) % 60:02d}"


def show_flight(summary: dict[str, Any]) -> None:
    """Print the closing table of a flight's summary."""
    rows = [
        (
            str(lap["lap"]),
            f"{lap['end'] - lap['start']:.0f}",
            figure(lap["bits_per_joule"]),
            figure(lap["live_bits_per_joule"]),
            figure(lap["energy"] / 1e3),
            ", ".join(lap["silent"]),
        )
        for lap in summary["laps"][-MOST_ROWS:]
    ]
    if rows:
        show_table(("lap", "s", "bit/J", "bit/J, live nodes", "kJ", "silent"), rows)
    elif "flights" in summary and "data" not in summary:
        print("It turned back before its first lap")
    show_flights(summary)
    seconds = summary["window_seconds"]
    print(
        f"{len(seconds)} solves in {sum(seconds):.2f} s, "
        f"{summary['missed_handovers']} missed handovers"
    )


def show_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    table = Table(
        *header, show_header=bool(header), box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False
    )
    for row in rows:
        table.add_row(*row)
    _console().print(table)
