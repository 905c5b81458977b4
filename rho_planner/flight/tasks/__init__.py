"""What the loop asks of the solver. A task is plain data, so that another process can run it."""
