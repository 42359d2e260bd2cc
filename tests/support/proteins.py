"""Matrices as files, and the chances of residue pairs as the manual defines them."""

import numpy as np

import gpuseed

RESIDUES = "ARNDCQEGHILKMFPSTWYV"
PAIRS = [first + second for first in RESIDUES for second in RESIDUES]
BLOSUM62 = gpuseed.load_matrix("blosum62")


def pair_chances(identity, matrix=BLOSUM62):
    target = dict(zip(PAIRS, matrix.frequencies, strict=True))
    equal = sum(p for pair, p in target.items() if pair[0] == pair[1])
    unequal = sum(target.values()) - equal
    return {
        pair: p * (identity / equal if pair[0] == pair[1] else (1 - identity) / unequal)
        for pair, p in target.items()
    }


def _table(scores, extra):
    lines = ["  " + " ".join(RESIDUES + extra)]
    for residue, row in zip(RESIDUES, np.reshape(scores, (20, 20)), strict=True):
        lines.append(" ".join([residue, *(f"{score:g}" for score in row), *["-1"] * len(extra)]))
    lines += [" ".join([letter, *["-1"] * (20 + len(extra))]) for letter in extra]
    return "\n".join(lines) + "\n"


def ncbi_layout(scores=BLOSUM62.scores):
    return "# Entries for a matrix\n" + _table(scores, "BZX*")


def mmseqs2_layout(matrix=BLOSUM62):
    """Unrounded half bits, after the background and the scale."""
    background = matrix.background
    scores = 2 * np.log2(matrix.frequencies / np.outer(background, background).ravel())
    shares = " ".join(f"{p:.6f}" for p in [*background, 1e-5])
    notes = (
        f"# Background (precomputed optional): {shares}\n# Lambda (precomputed optional): 0.34657"
    )
    return f"{notes}\n{_table(scores.round(4), 'X')}"
