"""The command line, installed as `gpuseed.cli`."""
