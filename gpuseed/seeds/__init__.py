"""Alphabets, seeds, families, and spaces of candidates. aligners/ parses their text."""
