"""From a world to a verified plan: windows and their objectives, the two methods, and the check."""
