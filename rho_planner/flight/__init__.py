"""The online loop. It takes time as an argument and never reads a clock."""
