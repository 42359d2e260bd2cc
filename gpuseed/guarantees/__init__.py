"""What holds for every alignment with a bounded number of mismatches. It needs no automaton."""
