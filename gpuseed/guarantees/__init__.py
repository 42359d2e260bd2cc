"""Guarantees over all alignments with at most k mismatches, computed without an automaton."""
