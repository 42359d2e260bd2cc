"""Real aligners: how each spells seeds, which it ships, and the options that make it use one."""
