"""Models fitted to real alignment columns, and the hit rates observed on them."""
