"""Flights that are no lap: joining one, holding, and going home."""
