"""The sensitivity of given seeds: `evaluate` and `rank`."""
