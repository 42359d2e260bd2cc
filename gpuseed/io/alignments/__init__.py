"""Real alignments: streaming readers, and `choice`, which picks one."""
