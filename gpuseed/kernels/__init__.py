"""C++ and CUDA sources, and `extension`, which loads what has been compiled from them."""
