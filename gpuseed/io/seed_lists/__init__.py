"""Lists of seeds: a reader for each layout, and `choice`, which picks one."""
