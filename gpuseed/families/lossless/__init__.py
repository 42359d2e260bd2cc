"""The search for the heaviest seed or family that misses no alignment of the target."""
