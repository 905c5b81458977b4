"""The score and the broken limits of any flight: a plan, a track, or a mission as it is flown."""
