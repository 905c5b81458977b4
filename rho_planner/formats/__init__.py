"""Files in and out: scenarios, sites, plans, missions and pictures."""
