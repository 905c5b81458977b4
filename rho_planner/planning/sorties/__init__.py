"""One sortie: where each node can be heard, the order of the visits, and the flight through them."""
