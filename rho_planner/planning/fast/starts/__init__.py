"""The search for routes from which the local solver starts."""
