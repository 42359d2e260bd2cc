"""Alphabets, seeds, families, their spellings, and spaces of candidates."""
