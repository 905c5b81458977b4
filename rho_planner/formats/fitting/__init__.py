"""A flight's log of signal strengths in, and a fitted scenario out."""
