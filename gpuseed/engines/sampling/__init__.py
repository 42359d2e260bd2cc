"""The engines that estimate a value from random alignments."""
