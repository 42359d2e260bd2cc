"""Seed automata: the Batch, its builders, and their sizes and drawings."""
