"""Hit rules, the automata they give, and the Batch."""
