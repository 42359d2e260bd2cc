"""Independent truth: every alignment is listed, and each definition is applied as it reads."""

from dataclasses import dataclass
from functools import cache
from itertools import accumulate, combinations, product

import gpuseed

GAP = "-"


@dataclass
class Case:
    """A problem whose model is the transducer `edges`, and some seeds."""

    problem: gpuseed.Problem
    edges: list
    seeds: list


def edges_of(model):
    """Its transducer. tests/models holds each kind of model to its definition."""
    edges = zip(*(part.tolist() for part in model._transducer.edges), strict=True)
    return [(source, model.letters[letter], target, p) for source, letter, target, p in edges]


def letters_of(problem):
    return [*problem.alphabet.letters, GAP] if problem.model.p_indel else problem.alphabet.letters


def probability(word, edges, p_indel=0):
    mass = {0: p_indel ** word.count(GAP) * (1 - p_indel) ** (len(word) - word.count(GAP))}
    for letter in word:
        following = {}
        for source, emitted, target, p in edges:
            if letter in (emitted, GAP) and source in mass:
                following[target] = following.get(target, 0) + mass[source] * p
        mass = following
    return sum(mass.values())


def in_target(word, problem):
    target, alphabet = problem.target, problem.alphabet
    scores = dict(zip(alphabet.letters, target.scores or (1, -1, -1, 0), strict=False))
    scores[GAP] = min(scores.values())
    prefixes = list(accumulate(scores[letter] for letter in word))
    if target.automaton:
        edges = {(source, letter): to for source, letter, to in target.automaton.edges}
        state = target.automaton.start
        for letter in word:
            state = edges.get((state, letter))
        if state not in target.automaton.accepting:
            return False
    mismatches = sum(letter not in alphabet.matches for letter in word)
    return (
        (target.max_mismatches is None or mismatches <= target.max_mismatches)
        and (target.min_score is None or prefixes[-1] >= target.min_score)
        and (
            not target.homogeneous
            or (prefixes[-1] > 0 and all(0 <= p <= prefixes[-1] for p in prefixes))
        )
    )


def fits(member, columns, problem):
    rule, alphabet = problem.rule, problem.alphabet
    if GAP in columns:
        return False
    score = tolerated = 0
    for symbol, letter in zip(member, columns, strict=True):
        if symbol in (rule.letter_scores or {}):
            score += rule.letter_scores[symbol][alphabet.letters.index(letter)]
        elif letter not in alphabet.seed_letters[symbol]:
            if symbol != "#" or letter not in alphabet.transitions:
                return False
            tolerated += 1
    return tolerated <= rule.tolerate_transitions and (
        rule.threshold is None or score >= rule.threshold
    )


def hits_in(seed, word, problem):
    """Every (member, start) that fits, wherever it starts."""
    return [
        (member, start)
        for member in seed.split(",")
        for start in range(len(word) - len(member) + 1)
        if fits(member, word[start : start + len(member)], problem)
    ]


def _is_gapless(one, other, word):
    first, last = sorted([one[1], other[1]])
    return GAP not in word[first:last]


def _has_pair_in_window(hits, word, window):
    remembered = None
    for hit in sorted(hits, key=lambda hit: (hit[1] + len(hit[0]), hit[1])):
        if remembered and _is_gapless(remembered, hit, word):
            distance = hit[1] - remembered[1]
            if distance < len(remembered[0]):
                continue
            if distance <= window:
                return True
        remembered = hit
    return False


def _has_pair_at_distance(hits, word, nearest, farthest):
    return any(
        nearest <= abs(one[1] - other[1]) <= farthest and _is_gapless(one, other, word)
        for one, other in combinations(hits, 2)
    )


def are_enough(hits, word, problem):
    rule = problem.rule
    under = {
        start + at for member, start in hits for at, symbol in enumerate(member) if symbol == "#"
    }
    covered = sum(word[column] in problem.alphabet.matches for column in under)
    return (
        len(hits) >= rule.hits
        and covered >= rule.coverage
        and (not rule.hit_window or _has_pair_in_window(hits, word, rule.hit_window))
        and (not rule.hit_distance or _has_pair_at_distance(hits, word, *rule.hit_distance))
    )


@cache
def syncmer_picks(count, smers, place):
    """Among `count` s-mers, the chance of each pattern of picked k-mers.

    The least s-mer lies anywhere. It decides the k-mers that hold it, and parts the others.
    """
    if count < smers:
        return {(): 1}
    chances = {}
    for least in range(count):
        holders = range(max(0, least - smers + 1), min(least, count - smers) + 1)
        middle = tuple(least - at + 1 in ([place] if place else [1, smers]) for at in holders)
        sides = (syncmer_picks(side, smers, place).items() for side in (least, count - least - 1))
        for (left, p), (right, q) in product(*sides):
            chances[left + middle + right] = chances.get(left + middle + right, 0) + p * q / count
    return chances


@cache
def _picked_among(starts, span, step, phase, scaled, syncmer):
    """The chance of each subset of the starts."""
    subsets = {}
    phases = range(step) if phase == "any" else [phase or 0]
    patterns = {(True,) * (max(starts) + 1): 1}
    if syncmer:
        size, place = syncmer if isinstance(syncmer, tuple) else (syncmer, None)
        patterns = syncmer_picks(max(starts) + span - size + 1, span - size + 1, place)
    for own_phase, (pattern, p) in product(phases, patterns.items()):
        allowed = [start for start in starts if start % step == own_phase and pattern[start]]
        for coins in product([True, False] if scaled else [True], repeat=len(allowed)):
            kept = frozenset(start for start, coin in zip(allowed, coins, strict=True) if coin)
            share = 1 / (scaled or 1)
            chance = p * share ** len(kept) * (1 - share) ** (len(allowed) - len(kept))
            subsets[kept] = subsets.get(kept, 0) + chance / len(phases)
    return subsets


def share_enough(hits, seed, word, problem):
    """The chance that those of the hits that are picked are enough."""
    if not hits:
        return 0
    rule, starts = problem.rule, tuple(sorted({start for _, start in hits}))
    span = min(map(len, seed.split(",")))
    subsets = _picked_among(starts, span, rule.step, rule.phase, rule.scaled, rule.syncmer)
    missed = found = 0
    for kept, p in subsets.items():
        if are_enough([hit for hit in hits if hit[1] in kept], word, problem):
            found += p
        else:
            missed += p
    return found / (found + missed)


def share_found(seed, word, problem):
    """The chance that the seed finds this alignment. It is 0 or 1 unless starts are picked."""
    return share_enough(hits_in(seed, word, problem), seed, word, problem)


def is_hit(seed, word, problem):
    return share_found(seed, word, problem) == 1


def target_words(problem):
    lengths = [problem.length] if problem.length else range(1, 6)
    words = (word for length in lengths for word in product(letters_of(problem), repeat=length))
    return [word for word in words if in_target(word, problem)]


def hit_and_miss(case):
    """[seed][hit, miss], or None if the target has probability 0."""
    p_indel = case.problem.model.p_indel
    weighted = [
        (word, probability(word, case.edges, p_indel)) for word in target_words(case.problem)
    ]
    if not (total := sum(p for _, p in weighted)):
        return None
    values = [[0, 0] for _ in case.seeds]
    for sums, seed in zip(values, case.seeds, strict=True):
        for word, p in weighted:
            share = share_found(seed, word, case.problem)
            sums[0] += share * p / total
            sums[1] += (1 - share) * p / total
    return values


def listed_seeds(musts, spans, transitions=0):
    """Every seed with those letters, written out without the product's indexing."""
    return [
        seed
        for span in spans
        for seed in map("".join, product("#@_" if transitions else "#_", repeat=span))
        if seed.count("#") == musts and seed.count("@") == transitions and seed == seed.strip("_")
    ]
