"""Sums over an automaton and a Chain, in NumPy, that every engine can fall back on."""
