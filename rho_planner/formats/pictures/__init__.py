"""Pictures of laps, of flights from home and of fleets."""
