"""Fitting a plan and its fence into the few points that an autopilot stores."""
