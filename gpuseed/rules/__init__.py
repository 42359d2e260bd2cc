"""What counts as a hit. Each rule has a file, and hit_rule.py declares its options."""
