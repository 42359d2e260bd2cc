"""The exact engines that run on the CPU: the tuned one, and the NumPy reference."""
