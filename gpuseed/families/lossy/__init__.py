"""The search for the family that finds the most alignments, though it may miss some."""
