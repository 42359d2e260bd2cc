"""The steps of an aligner: pairs, words, picks, anchors, chain and extension.

Each step's file is the plain twin of the C++ file of the same name in kernels/cpu/pipeline/, and
the tests hold the C++ to it. trace.py joins the twins, and compiled.py calls the C++.
"""
