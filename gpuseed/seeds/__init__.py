"""Alphabets, seeds, families, and spaces of candidates."""
