"""Choices above one flight, such as its period."""
