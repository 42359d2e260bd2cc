"""Rankings, the goals of an enumeration, and family design."""
