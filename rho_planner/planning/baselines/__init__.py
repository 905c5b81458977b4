"""Simple routes to compare a plan with: the best steady circle, and the shortest tour."""
