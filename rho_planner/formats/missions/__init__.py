"""A lap for a ground station or a map, a format a file."""
