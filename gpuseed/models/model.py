"""The probability models that users name, each reduced to a transducer."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from gpuseed.checks import check_distribution, check_list, check_mapping, check_number, quoted
from gpuseed.errors import InputError, LimitError
from gpuseed.models.codon import codon_transducer
from gpuseed.models.dfa import check_state
from gpuseed.models.spread import EQUAL, UNEQUAL, spread_over
from gpuseed.models.transducer import Edges, Transducer, stationary
from gpuseed.seeds.alphabet import DNA, Alphabet, check_letters
from gpuseed.seeds.matrices import PAIRS

Letters = Sequence[str]
Probabilities = Mapping[str, float]
MAX_EDGES = 1_000_000
DEFAULT_IDENTITY = 0.7


def _index(letter: Any, letters: Letters, place: str) -> int:
    if letter not in letters:
        raise InputError(f"{place} has the letter {quoted(letter)}; expected {' '.join(letters)}")
    return letters.index(letter)


def _probabilities(given: Any, letters: Letters, place: str) -> list[float]:
    """A distribution over letters, in their order. Those left out have probability 0."""
    by_letter = check_mapping(given, place)
    for letter in by_letter:
        _index(letter, letters, place)
    return check_distribution([by_letter.get(letter, 0) for letter in letters], place)


def _word(text: Any, letters: Letters, place: str) -> tuple[int, ...]:
    """A word's letter numbers. Spaces separate the letters, unless all are single characters."""
    if not isinstance(text, str):
        raise InputError(f"{place} must be keyed by strings, not {quoted(text)}")
    parts = text.split() if max(map(len, letters)) > 1 else text.replace(" ", "")
    return tuple(_index(letter, letters, f"{place} {quoted(text)}") for letter in parts)


def _square(rows: Any, size: int, name: str) -> list[list[float]]:
    items = check_list(rows, name)
    if len(items) != size or not size:
        raise InputError(f"{name} must have a row for each of the {size} states, and one at least")
    return [check_distribution(row, f"{name} row {at + 1}", size) for at, row in enumerate(items)]


def _check_indels(p_indel: Any) -> float:
    if check_number(p_indel, "p_indel") == 1:
        raise InputError("p_indel must be below 1")
    return float(p_indel)


def _dna_probabilities(identity: Any, p_transition: Any, p_indel: float) -> dict[str, float]:
    """Letter probabilities among gapless columns. The arguments are shares of all columns."""
    match = check_number(DEFAULT_IDENTITY if identity is None else identity, "identity")
    rest = 1 - match - p_indel
    if rest < -1e-12:
        raise InputError(f"identity {match:g} and indel probability {p_indel:g} sum to over 1")
    rest = max(rest, 0)
    transition = rest / 2 if p_transition is None else check_number(p_transition, "p_transition")
    if transition > rest + 1e-12:
        gaps = f", indel probability {p_indel:g}" if p_indel else ""
        raise InputError(
            f"identity {match:g}{gaps} and transition probability {transition:g} sum to over 1"
        )
    other = rest - transition
    shares = {"1": match, "h": transition, "0": other if other > 1e-15 * match else 0}
    if not p_indel:
        return shares
    return {letter: min(share / (1 - p_indel), 1) for letter, share in shares.items()}


def _plain(value: Any) -> Any:
    """A deep copy in JSON types."""
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value


@dataclass(frozen=True, repr=False)
class Model:
    """A distribution over alignments. Make one with a class method, or with `load_model`.

    Attributes:
        letters: The alignment letters that it emits.
        kind: The class method that made it.
        parameters: That method's arguments, as a model file holds them.
        p_indel: The probability that a column is a gap, in place of the letter that was emitted.
    """

    letters: tuple[str, ...]
    kind: str
    parameters: dict[str, Any]
    _transducer: Transducer = field(compare=False)
    p_indel: float = 0

    def __repr__(self) -> str:
        arguments = identity_arguments(self)
        if arguments and self.letters == DNA.letters:
            return f"Model.bernoulli({arguments})"
        edges = len(self._transducer.edges.source)
        gaps = f", p_indel={self.p_indel:g}" if self.p_indel else ""
        return f"<Model: {self.kind}, {len(self.letters)} letters, {edges:,} edges{gaps}>"

    def with_indels(self, p_indel: float) -> Model:
        """The same model, but each column is a gap with this probability."""
        return replace(self, p_indel=_check_indels(p_indel))

    @classmethod
    def _made(cls, kind: str, letters: Letters, made: Transducer, **parameters: Any) -> Model:
        given = {name: _plain(value) for name, value in parameters.items() if value is not None}
        return cls(tuple(letters), kind, given, made)

    @classmethod
    def bernoulli(
        cls,
        identity: float | None = None,
        p_transition: float | None = None,
        *,
        probabilities: Probabilities | None = None,
        letters: Letters | None = None,
        p_indel: float = 0,
    ) -> Model:
        """Independent columns: DNA with a given identity (0.7), or any `probabilities` by letter.

        Unless `p_transition` is given, half of the mismatches are transitions. The identity is a
        share of all columns, and `probabilities` are shares of those that are not gaps.
        """
        if probabilities is None:
            probabilities = _dna_probabilities(identity, p_transition, _check_indels(p_indel))
        elif identity is not None or p_transition is not None:
            raise InputError("give either probabilities or an identity, not both")
        letters = check_letters(
            list(check_mapping(probabilities, "probabilities")) if letters is None else letters
        )
        by_letter = _probabilities(probabilities, letters, "the model")
        made = Transducer(Edges.from_tuples((0, a, 0, p) for a, p in enumerate(by_letter)), 1)
        return cls._made("bernoulli", letters, made, probabilities=probabilities).with_indels(
            p_indel
        )

    @classmethod
    def markov(
        cls,
        contexts: Mapping[str, Probabilities],
        initial: Probabilities | None = None,
        letters: Letters = DNA.letters,
    ) -> Model:
        """Each letter's probability after each context of k letters.

        `initial` is the distribution of the context before column 0; by default the stationary one.
        """
        letters = check_letters(letters)
        rows = {
            _word(context, letters, "context"): _probabilities(
                by_letter, letters, f"context {quoted(context)}"
            )
            for context, by_letter in check_mapping(contexts, "contexts").items()
        }
        if len({len(context) for context in rows}) != 1:
            raise InputError("there must be contexts, and all of one length")
        number = {context: at for at, context in enumerate(rows)}

        def state(context: tuple[int, ...]) -> int:
            if context not in number:
                missing = " ".join(letters[letter] for letter in context)
                raise InputError(
                    f"the context {quoted(missing)} can occur, but has no probabilities"
                )
            return number[context]

        edges = Edges.from_tuples(
            (number[context], letter, state((*context, letter)[1:]), p)
            for context, by_letter in rows.items()
            for letter, p in enumerate(by_letter)
            if p > 0
        )
        if initial is None:
            start = stationary(edges.source, edges.target, edges.weight, len(rows))
        else:
            given = check_mapping(initial, "initial")
            start = np.zeros(len(rows))
            for context, p in zip(
                given, check_distribution(given.values(), "initial"), strict=True
            ):
                start[state(_word(context, letters, "initial"))] += p
        made = Transducer.starting(edges, start)
        return cls._made("markov", letters, made, contexts=contexts, initial=initial)

    @classmethod
    def hmm(
        cls,
        initial: Sequence[float],
        switch: Sequence[Sequence[float]],
        emissions: Sequence[Probabilities],
        letters: Letters = DNA.letters,
    ) -> Model:
        """Hidden states: `initial` draws column 0's, and `switch[i]` the next after i."""
        letters = check_letters(letters)
        emitted = [
            _probabilities(by_letter, letters, f"emissions row {at + 1}")
            for at, by_letter in enumerate(check_list(emissions, "emissions"))
        ]
        if len(emitted) ** 2 * len(letters) > MAX_EDGES:
            raise LimitError(f"a model may have at most {MAX_EDGES:,} edges")
        rows = [
            check_distribution(initial, "initial", len(emitted)),
            *_square(switch, len(emitted), "switch"),
        ]
        edges = Edges.from_tuples(
            (source, letter, target + 1, move * p)
            for source, row in enumerate(rows)
            for target, move in enumerate(row)
            for letter, p in enumerate(emitted[target])
        )
        made = Transducer(edges, len(rows))
        return cls._made("hmm", letters, made, initial=initial, switch=switch, emissions=emissions)

    @classmethod
    def codon(
        cls,
        levels: Sequence[Probabilities],
        switch: Sequence[Sequence[float]] = ((1,),),
        initial: Sequence[float] | None = None,
        any_frame: bool = False,
        letters: Letters = DNA.letters,
    ) -> Model:
        """A distribution of three-letter words for each conservation level.

        The level is drawn from `initial` (by default the stationary distribution), and switches
        before every codon. Column 0 starts a codon. With `any_frame` the alignment is instead a
        stationary stretch in any of the three frames, read from either strand.
        """
        letters = check_letters(letters)
        given = check_list(levels, "levels")
        if len(given) * (len(given) + len(letters) ** 2) * len(letters) > MAX_EDGES:
            raise LimitError(f"a model may have at most {MAX_EDGES:,} edges")
        moves = np.array(_square(switch, len(given), "switch"))
        codons = np.zeros((len(given), *[len(letters)] * 3))
        for at, level in enumerate(given):
            place = f"level {at + 1}"
            by_word = check_mapping(level, place)
            for text, p in zip(by_word, check_distribution(by_word.values(), place), strict=True):
                word = _word(text, letters, place)
                if len(word) != 3:
                    raise InputError(f"{place} has {quoted(text)}, which is not three letters")
                codons[at][word] += p
        if not isinstance(any_frame, bool) or (any_frame and initial is not None):
            raise InputError("any_frame must be true or false, and true leaves no room for initial")
        start = (
            None
            if initial is None
            else np.array(check_distribution(initial, "initial", len(given)))
        )
        made = codon_transducer(codons, moves, start, any_frame)
        return cls._made(
            "codon",
            letters,
            made,
            levels=levels,
            switch=switch,
            initial=initial,
            any_frame=any_frame,
        )

    @classmethod
    def transducer(
        cls,
        edges: Sequence[tuple[Hashable, str, Hashable, float]],
        start: Hashable,
        letters: Letters = DNA.letters,
    ) -> Model:
        """Any transducer, from edges (state, letter, next state, probability)."""
        letters = check_letters(letters)
        number: dict[Hashable, int] = {}

        def state(name: Any) -> int:
            return number.setdefault(check_state(name), len(number))

        state(start)
        rows: dict[int, list[tuple[int, int, int, float]]] = {}
        edges = check_list(edges, "edges")
        for at, edge in enumerate(edges):
            place = f"edge {at + 1}"
            parts = check_list(edge, place)
            if len(parts) != 4:
                raise InputError(f"{place} must be (state, letter, next state, probability)")
            letter = _index(parts[1], letters, place)
            p = check_number(parts[3], f"{place}'s probability")
            source = state(parts[0])
            rows.setdefault(source, []).append((source, letter, state(parts[2]), p))
        for name, source in number.items():
            check_distribution([edge[3] for edge in rows.get(source, [])], f"state {quoted(name)}")
        joined = Edges.from_tuples(edge for row in rows.values() for edge in row).normalised()
        made = Transducer(joined, len(number))
        return cls._made("transducer", letters, made, edges=edges, start=start)


KINDS = ("bernoulli", "markov", "hmm", "codon", "transducer")


def share_of(model: Model, letters: Iterable[str]) -> float:
    """The share of all columns that a Bernoulli model gives to these letters."""
    share = math.fsum(model.parameters["probabilities"].get(letter, 0) for letter in letters)
    return float(f"{share * (1 - model.p_indel):.15g}") if model.p_indel else share


def unusual_transitions(model: Model) -> float | None:
    """A Bernoulli model's probability of a transition, unless that is half of the mismatches."""
    usual = (1 - share_of(model, "1") - model.p_indel) / 2
    transition = share_of(model, "h")
    is_usual = "h" not in model.letters or math.isclose(transition, usual, abs_tol=1e-12)
    return None if is_usual else transition


def identity_arguments(model: Model) -> str | None:
    """The arguments that recreate the model from an identity, as text, or None if none do."""
    if model.kind != "bernoulli" or model.letters not in (DNA.letters, (EQUAL, UNEQUAL)):
        return None
    arguments = {
        "identity": share_of(model, ["1", EQUAL]),
        "p_transition": unusual_transitions(model),
        "p_indel": model.p_indel or None,
    }
    return ", ".join(f"{name}={p:.12g}" for name, p in arguments.items() if p is not None)


def protein_columns(identity: float | None, p_indel: float) -> Model:
    """Independent columns of equal and unequal residues, which an alphabet's matrix fills in."""
    equal = _dna_probabilities(identity, None, _check_indels(p_indel))["1"]
    return Model.bernoulli(probabilities={EQUAL: equal, UNEQUAL: 1 - equal}, p_indel=p_indel)


def is_for_proteins(model: Model) -> bool:
    return model.letters in (PAIRS, (EQUAL, UNEQUAL))


def check_emitted(model: Model, alphabet: Alphabet) -> None:
    if set(model.letters) <= set(spread_over(alphabet, model.letters).kinds):
        return
    if is_for_proteins(model):
        raise InputError(f"the model is for proteins, not the {alphabet.name} alphabet")
    if alphabet.letters == PAIRS and set(model.letters) <= set(DNA.letters):
        raise InputError("the model is for DNA, not for proteins; give an identity, or train one")
    raise InputError(
        f"the model emits {quoted(' '.join(model.letters))}, but the alphabet's letters are "
        f"{quoted(' '.join(alphabet.letters))}; give the --alphabet that goes with the model"
    )


def transducer_over(model: Model, alphabet: Alphabet) -> Transducer:
    """The model's transducer, with its letters numbered as in the alphabet, and then a gap."""
    kinds, weights, _ = spread_over(alphabet, model.letters)
    (source, letter, target, weight), states = model._transducer
    parts = (np.array(model.letters)[:, None] == np.array(kinds)) * np.array(weights)
    edge, number = np.nonzero((parts > 0)[letter])
    shares = weight[edge] * parts[letter[edge], number] / parts.sum(axis=1)[letter[edge]]
    edges = Edges.summed(source[edge], number, target[edge], shares * (1 - model.p_indel))
    if model.p_indel:
        gaps = Edges(source, np.full_like(letter, len(kinds)), target, weight * model.p_indel)
        edges = Edges.joined([edges, gaps])
    return Transducer(edges, states)


def identity_of(model: Model, alphabet: Alphabet) -> float:
    """A Bernoulli model's probability of a match; NaN for other models."""
    if model.kind != "bernoulli":
        return math.nan
    return share_of(model, spread_over(alphabet, model.letters).matches)
