"""One sortie: where each node is heard, the order of the visits, and the flight through them."""
