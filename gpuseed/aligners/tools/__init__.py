"""All that gpuseed knows of each tool, in a file of its own. catalogue.py lists them."""
