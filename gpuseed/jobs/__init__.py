"""Long runs: chunks, checkpoints, shards and clusters."""
