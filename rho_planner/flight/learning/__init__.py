"""What is learnt in flight: the aircraft's state, the links, the wind and the energy."""
