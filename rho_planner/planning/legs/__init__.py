"""Flights that are no lap: joining one, holding, and the ways round zones."""
