"""The fast method: route and schedule together, in time linear in the slots."""
