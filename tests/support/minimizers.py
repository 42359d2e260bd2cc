"""Minimizers as their definitions read: on columns with drawn ranks, and on real sequences."""

from itertools import groupby

from support import brute


def least_of_each_window(ranks, window):
    windows = (range(at, at + window) for at in range(len(ranks) - window + 1))
    return {at for each in windows for at in each if ranks[at] == min(ranks[k] for k in each)}


def is_found_in_columns(seed, word, problem, source):
    picked = []
    for member in seed.split(","):
        hits = {start for _, start in brute.hits_in(member, word, problem)}
        first = [source.random() for _ in range(len(word) - len(member) + 1)]
        second = [rank if at in hits else source.random() for at, rank in enumerate(first)]
        for ranks in (first, second):
            hits &= least_of_each_window(ranks, problem.rule.minimizer)
        picked += [(member, start) for start in hits]
    return source.random() < brute.share_enough(picked, seed, word, problem)


def _sketch(text, seed, rule, ranks, source):
    """The masked words that are minimizers."""
    if rule.sequences == "hpc":
        text = "".join(base for base, _ in groupby(text))
    words = []
    for at in range(len(text) - len(seed) + 1):
        forward = text[at : at + len(seed)]
        backward = forward[::-1].translate(str.maketrans("ACGT", "TGCA"))
        bases = zip(min(forward, backward), seed, strict=True)
        words.append("".join(base if symbol == "#" else "A" for base, symbol in bases))
    if rule.sequences == "sorted":
        digits = str.maketrans("ACGT", "0123")
        order = [int(word.translate(digits), 4) ^ 0xE37E28C4271B5A2D for word in words]
    else:
        order = [ranks.setdefault(word, source.random()) for word in words]
    return [words[at] for at in least_of_each_window(order, min(rule.minimizer, len(words)))]


def shared_minimizers(seed, reference, read, rule, source):
    ranks = {}
    indexed = set(_sketch(reference, seed, rule, ranks, source))
    return sum(word in indexed for word in _sketch(read, seed, rule, ranks, source))
