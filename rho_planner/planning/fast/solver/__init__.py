"""The local solver: from a rough route to the nearest optimum of a window."""
