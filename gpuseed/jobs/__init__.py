"""Long runs: chunks, checkpoints, shards and clusters. Nothing here knows of seeds."""
