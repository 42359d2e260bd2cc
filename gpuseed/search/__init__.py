"""Searches that consider every seed of a weight and span, with a file for each goal."""
