"""The terms of the merit function, compiled: one cost or limit in each file."""
