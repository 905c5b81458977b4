"""Numbers as people read them, the same in tables, pictures and rviz."""


def figure(value: float) -> str:
    """Return four digits or so, with no exponent."""
    if value >= 1e4:
        return f"{value:,.0f}".replace(",", " ")
    return f"{value:.1f}" if value >= 100 else f"{value:.4g}"


def minutes(seconds: float) -> str:
    """Return a time as minutes:seconds."""
    return f"{round(seconds) // 60}:{round(seconds) % 60:02d}"
