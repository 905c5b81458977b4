"""A fleet in flight: the coordinator, each planner's side of it, and what they tell each other."""
