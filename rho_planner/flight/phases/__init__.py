"""The phases of a flight, a class each. `transitions` says which follows which."""
