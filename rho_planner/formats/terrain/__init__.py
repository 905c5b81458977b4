"""Elevation rasters: from files in any system to the scenario's own grid, and back to a file."""
