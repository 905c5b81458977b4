"""One node in each `*_node.py`, and the parts that they share."""
