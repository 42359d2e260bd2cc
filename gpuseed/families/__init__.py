"""The search for a good family within a budget: `design`."""
