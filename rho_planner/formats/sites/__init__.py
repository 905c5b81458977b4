"""Readers of users' own site files. Each gives the points and areas that its file holds."""
