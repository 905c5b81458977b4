"""Routes as shapes: what the search, the legs and the fleet all use."""
