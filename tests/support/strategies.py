"""Random alphabets, transducers, hit rules, targets and seeds, small enough for brute force."""

from hypothesis import strategies as st

import gpuseed
from gpuseed.planning.plan import Plan
from gpuseed.seeds.alphabet import DNA
from gpuseed.seeds.packed import pack_seeds
from support.brute import Case

_CODONS = [{"111": 0.6, "11h": 0.3, "010": 0.1}, {"1h0": 0.5, "111": 0.25, "000": 0.25}]
_ROWS = {"1": {"1": 0.8, "h": 0.1, "0": 0.1}, "h": {"1": 0.5, "0": 0.5}, "0": {"1": 0.6, "0": 0.4}}
_SWITCH = [[0.9, 0.1], [0.3, 0.7]]
MODELS = {
    **{f"identity {p}": gpuseed.Model.bernoulli(p) for p in (0, 0.7, 1)},
    **{name: gpuseed.load_model(name) for name in ("nt", "dt1", "dt2")},
    "markov": gpuseed.Model.markov(_ROWS),
    "hmm": gpuseed.Model.hmm([0.2, 0.8], _SWITCH, [_ROWS["1"], _ROWS["h"]]),
    "any frame": gpuseed.Model.codon(_CODONS, _SWITCH, any_frame=True),
}


def rarely(strategy, usual=None):
    return st.integers(0, 3).flatmap(lambda n: strategy if n == 3 else st.just(usual))


def seldom(strategy):
    return st.integers(0, 6).flatmap(lambda n: strategy if n == 6 else st.none())


@st.composite
def alphabets(draw):
    letters = "abcd"[: draw(st.integers(2, 4))]
    subsets = st.lists(st.sampled_from(letters), min_size=1, unique=True)
    seed_letters = {"#": draw(subsets), "@": draw(subsets), "_": list(letters)}
    return gpuseed.Alphabet(letters, seed_letters, draw(subsets), transitions=letters[-1])


@st.composite
def transducers(draw, letters):
    states, edges = draw(st.integers(1, 3)), []
    edge = st.tuples(st.sampled_from(letters), st.integers(0, states - 1), st.integers(1, 9))
    for state in range(states):
        row = draw(st.lists(edge, min_size=draw(rarely(st.just(1), len(letters))), max_size=7))
        edges += [(state, a, to, n / sum(n for *_, n in row)) for a, to, n in row]
    return edges


def score_rows(letters):
    return st.lists(st.integers(-2, 3), min_size=len(letters), max_size=len(letters))


@st.composite
def rules(draw, letters):
    scores = draw(rarely(st.dictionaries(st.sampled_from("#@_"), score_rows(letters), min_size=1)))
    step = draw(rarely(st.integers(2, 3), 1))
    return gpuseed.HitRule(
        hits=draw(rarely(st.integers(2, 3), 1)),
        coverage=draw(rarely(st.integers(1, 4), 0)),
        step=step,
        phase=draw(st.sampled_from([None, "any", step - 1])) if step > 1 else None,
        tolerate_transitions=draw(rarely(st.integers(1, 2), 0)),
        letter_scores=scores,
        threshold=scores and draw(st.integers(-1, 4)),
        hit_window=draw(seldom(st.integers(1, 4))),
        hit_distance=draw(seldom(st.lists(st.integers(0, 4), min_size=2, max_size=2).map(sorted))),
        scaled=draw(seldom(st.integers(1, 3))),
        syncmer=draw(seldom(st.sampled_from([1, (1, 1)]))),
    )


@st.composite
def acyclic_automata(draw, letters):
    edges = [
        (state, letter, draw(st.integers(state + 1, min(state + 2, 5))))
        for state in range(5)
        for letter in letters
        if letter != letters[0] and draw(st.booleans())
    ]
    edges += [(state, letters[0], state + 1) for state in range(5)]
    return gpuseed.Automaton(edges, 0, [5, draw(st.integers(1, 5))])


@st.composite
def targets(draw, letters):
    least, homogeneous = draw(rarely(st.integers(-2, 3))), draw(rarely(st.just(True), False))
    return gpuseed.Target(
        max_mismatches=draw(rarely(st.integers(0, 3))),
        min_score=least,
        homogeneous=homogeneous,
        scores=draw(score_rows(letters)) if homogeneous or least is not None else None,
        automaton=draw(rarely(acyclic_automata(letters))),
    )


members = st.text("##@_", min_size=1, max_size=5)
families = st.lists(members, min_size=1, max_size=3).map(",".join)
short_families = st.lists(st.text("##@_", min_size=1, max_size=3), min_size=1, max_size=3).map(
    ",".join
)


@st.composite
def cases(draw, alphabet=None):
    alphabet = alphabet or draw(st.just(DNA) | alphabets())
    letters = alphabet.letters
    edges, target = draw(transducers(letters)), draw(targets(letters))
    free = target.automaton is not None and draw(st.booleans())
    p_indel = 0 if target.automaton else draw(rarely(st.just(0.1), 0))
    longest = 5 if target.automaton else 9 - len(letters) - bool(p_indel)
    problem = gpuseed.Problem(
        p_indel=p_indel,
        model=gpuseed.Model.transducer(edges, 0, letters),
        length=None if free else draw(st.integers(1, longest)),
        rule=draw(rules(letters)),
        target=target,
        alphabet=alphabet,
    )
    return Case(problem, edges, draw(st.lists(members | families, min_size=1, max_size=3)))


def task_for(seed, problem):
    ((_, task),) = Plan([problem]).groups(pack_seeds([seed]))
    return task
