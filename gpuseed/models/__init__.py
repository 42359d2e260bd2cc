"""Probability transducers, targets, and their product: the Chain."""
