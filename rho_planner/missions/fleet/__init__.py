"""Several aircraft: which nodes and which airspace each one gets, and when each leaves home."""
