"""Files: seed lists, alignments, models, result tables and plots."""
