"""Which rows of a result belong on one curve, and what tells the curves apart."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

from gpuseed.errors import InputError
from gpuseed.io.plot_labels import Words, problem_words, seed_labels, shared_words
from gpuseed.models.model import share_of, unusual_transitions
from gpuseed.models.spread import spread_over
from gpuseed.problem import Problem
from gpuseed.results import Results, problem_numbers


class Curve(NamedTuple):
    """The rows of one seed whose problems differ only along the x axis, in rising order of x."""

    words: Words
    x: list[float]
    rows: list[int]


def _other_letters(problem: Problem) -> list[float]:
    probabilities = problem.model.parameters["probabilities"]
    letters = sorted(
        set(problem.model.letters)
        - set(spread_over(problem.alphabet, problem.model.letters).matches)
    )
    return [probabilities.get(letter, 0) for letter in letters]


def _mismatch_shares(problem: Problem) -> Hashable:
    """Each kind of mismatch as a share of all. None at identity 1, which fits every curve."""
    others = _other_letters(problem)
    return tuple(round(p / sum(others), 6) for p in others) if sum(others) else None


def _transition(problem: Problem) -> Hashable:
    if "h" in problem.model.parameters["probabilities"]:
        return round(share_of(problem.model, "h"), 12)
    return _mismatch_shares(problem)


def _setting(problem: Problem) -> Hashable:
    """The parts of a problem that are the same all along a curve."""
    return problem.target, problem.aligner, repr(problem.rule), repr(problem.alphabet)


def _grouped(keys: Sequence[Hashable]) -> list[list[int]]:
    groups: dict[Hashable, list[int]] = {}
    for at, key in enumerate(keys):
        groups.setdefault(key, []).append(at)
    return list(groups.values())


def _along_identity(problems: Sequence[Problem]) -> list[list[int]]:
    """A curve keeps the shares of its mismatches, or its p_transition: whichever gives fewer."""

    def by(trait: Callable[[Problem], Hashable]) -> list[list[int]]:
        traits = [trait(problem) for problem in problems]
        usual = next((one for one in traits if one is not None), None)
        keys = []
        for problem, own in zip(problems, traits, strict=True):
            fixed = (problem.length, problem.model.p_indel, _setting(problem))
            keys.append((fixed, usual if own is None else own))
        return _grouped(keys)

    return min(by(_mismatch_shares), by(_transition), key=len)


def _along_length(problems: Sequence[Problem]) -> list[list[int]]:
    keys = [(repr(one.model.parameters), one.model.p_indel, _setting(one)) for one in problems]
    return _grouped(keys)


def _along_indels(problems: Sequence[Problem]) -> list[list[int]]:
    """With independent columns, the identity stays as gaps take the place of mismatches."""

    def without_gaps(problem: Problem) -> Hashable:
        if problem.model.kind == "bernoulli":
            transition = unusual_transitions(problem.model)
            return round(problem.identity, 12), transition and round(transition, 12)
        return repr(problem.model.with_indels(0).parameters)

    return _grouped([(one.length, without_gaps(one), _setting(one)) for one in problems])


def _series(problems: Sequence[Problem]) -> tuple[str, list[list[int]]]:
    """Of "identity", "length" and "indels", the axis with the fewest curves, and their problems."""
    options = {}
    if all(problem.model.kind == "bernoulli" for problem in problems):
        options["identity"] = _along_identity(problems)
    if all(problem.length for problem in problems):
        options["length"] = _along_length(problems)
    if len({problem.model.p_indel for problem in problems}) > 1:
        options["indels"] = _along_indels(problems)
    if not options:
        raise InputError("a curve needs several identities or lengths, such as -p 0.5:0.95:0.01")
    return min(options.items(), key=lambda option: len(option[1]))


def _x(problem: Problem, axis: str) -> float:
    if axis == "indels":
        return problem.model.p_indel
    return problem.identity if axis == "identity" else problem.length or 0


def curves_of(results: Results) -> tuple[str, list[Curve]]:
    """The x axis, and a curve for each seed and each series of problems along that axis."""
    axis, series = _series(results.problems)
    x = [_x(problem, axis) for problem in results.problems]
    words = problem_words(results)
    common = [shared_words([words[at] for at in group]) for group in series]
    if len({tuple(one.items()) for one in common}) < len(common):
        for number, one in enumerate(common, 1):
            one["problem"] = f"problem ({number})"
    rows_by_seed: dict[str, dict[int, int]] = {}
    numbers = problem_numbers(results).tolist()
    for row, (label, problem) in enumerate(zip(seed_labels(results), numbers, strict=True)):
        rows_by_seed.setdefault(label, {})[problem] = row
    curves = []
    for label, row_of in rows_by_seed.items():
        for group, own in zip(series, common, strict=True):
            if present := sorted((at for at in group if at in row_of), key=x.__getitem__):
                rows = [row_of[at] for at in present]
                curves.append(Curve({"seed": label, **own}, [x[at] for at in present], rows))
    return axis, curves


def sweeps_of(curves: Sequence[Curve]) -> list[list[str]]:
    """The options that vary between curves, grouped into those that vary independently.

    The first group holds the seed. Where one option follows from another, as an aligner's own seed
    does from the aligner, they share a group.
    """

    def count(*names: str) -> int:
        return len({tuple(map(curve.words.get, names)) for curve in curves})

    sweeps = [["seed"]]
    for name in dict.fromkeys(name for curve in curves for name in curve.words):
        if name != "seed" and count(name) > 1:
            tied = (one for one in sweeps if count(*one, name) == max(count(*one), count(name)))
            if sweep := next(tied, None):
                sweep.append(name)
            else:
                sweeps.append([name])
    return sweeps


def label_of(curve: Curve, *sweeps: list[str]) -> str:
    """The curve's values of those options, as in "k15  minimizer 10, length 100"."""
    names = [name for sweep in sweeps for name in sweep]
    seed = curve.words["seed"] if "seed" in names else ""
    words = [word for name in names if (word := curve.words.get(name, seed)) != seed]
    return f"{seed}  {', '.join(words)}".strip() or "default"
