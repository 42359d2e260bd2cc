import json
from itertools import pairwise, product

import numpy as np
import pytest

import gpuseed
from gpuseed import Automaton, Model, Problem, Target
from support import brute
from support.commands import EXAMPLES

SEED, LENGTH = "#@_#", 6
ROWS = {"1": {"1": 0.8, "h": 0.1, "0": 0.1}, "h": {"1": 0.5, "0": 0.5}, "0": {"1": 0.6, "h": 0.4}}
SWITCH = np.array([[0.9, 0.1], [0.3, 0.7]])
LEVELS = [{"111": 0.6, "11h": 0.3, "010": 0.1}, {"1h0": 0.5, "111": 0.25, "h11": 0.25}]


def markov(word):
    return np.prod([ROWS[before].get(letter, 0) for before, letter in pairwise(("h", *word))])


def hidden(word):
    mass = np.array([0.2, 0.8])
    for letter in word:
        mass = mass * [ROWS["1"].get(letter, 0), ROWS["h"].get(letter, 0)] @ SWITCH
    return mass.sum()


def codons(word, mass=(1, 0)):
    for at in range(0, len(word), 3):
        mass = mass @ SWITCH * [level.get("".join(word[at : at + 3]), 0) for level in LEVELS]
    return mass.sum()


def any_frame(word):
    padded = [
        (*pad[:f], *w, *pad[f:])
        for w in (word, word[::-1])
        for f in range(3)
        for pad in product("1h0", repeat=3)
    ]
    return sum(codons(one, (0.75, 0.25)) for one in padded) / 6


MODELS = [
    (Model.markov(ROWS, {"h": 1}), markov),
    (Model.hmm([0.2, 0.8], SWITCH, [ROWS["1"], ROWS["h"]]), hidden),
    (Model.codon(LEVELS, SWITCH, [1, 0]), codons),
    (Model.codon(LEVELS, SWITCH, any_frame=True), any_frame),
]


@pytest.mark.parametrize(("model", "probability"), MODELS)
def test_each_kind_means_what_its_definition_says_and_survives_a_file(tmp_path, model, probability):
    problem = Problem(model=model, length=LENGTH)
    gpuseed.save_model(model, tmp_path / "model.json")
    assert gpuseed.load_model(tmp_path / "model.json") == model
    for seed in (SEED, "##_#"):
        expected = sum(
            probability(w) for w in brute.target_words(problem) if brute.is_hit(seed, w, problem)
        )
        assert gpuseed.evaluate(seed, problem).sensitivity[0] == pytest.approx(expected, rel=1e-12)


def test_a_markov_model_starts_in_its_stationary_distribution():
    model = Model.markov({"1": {"1": 0.9, "0": 0.1}, "0": {"1": 0.3, "0": 0.7}})
    assert gpuseed.evaluate("#", Problem(model=model, length=1)).sensitivity[0] == pytest.approx(
        0.75
    )


def test_rounded_probabilities_are_normalised():
    model = Model.bernoulli(probabilities={"1": 0.5, "0": 0.4999})
    assert gpuseed.evaluate("#", Problem(model=model, length=1)).sensitivity[0] == pytest.approx(
        0.5 / 0.9999
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2\n0 0 0 0 1 0 2 0\n1 0\n 0 1 1 0.1\n 1 1 1 0.2\n 2 1 1 0.7\n", 0.9),
        ("2\n0 1 0 1 0 0.5 1 1 0 0.5\n1 0 0 1 1 0.3 1 1 1 0.7\n", 0.7),
    ],
)
def test_iederas_model_files_load(tmp_path, text, expected):
    (tmp_path / "model").write_text(text)
    problem = Problem(model=gpuseed.load_model(tmp_path / "model"), length=1)
    assert gpuseed.evaluate("@", problem).sensitivity[0] == pytest.approx(expected)


def test_iupac_seeds_have_the_values_that_iedera_gives(cli):
    model = EXAMPLES / "base-pairs-model.json"
    results = cli(f"eval RYNNNNNNnnnNNNNN NN@SWnrKbNN --alphabet iupac --model {model}")
    assert results.column("sensitivity", float) == pytest.approx([0.097589, 0.127644], abs=1e-6)
    assert results.column("weight", float)[0] == 14


def test_weights_follow_from_the_background():
    alphabet = gpuseed.load_alphabet(EXAMPLES / "protein-alphabet.json")
    assert alphabet.weights == pytest.approx({"#": 1, "!": np.log(0.05) / np.log(0.135), "_": 0})


def test_a_very_rare_target_does_not_underflow():
    problem = Problem(model=Model.bernoulli(0.01), length=400, target=Target(max_mismatches=1))
    # The one mismatch spoils the run unless it is in the first or the last column.
    assert gpuseed.evaluate("#" * 399, problem).sensitivity[0] == pytest.approx(
        (1 + 2 * 99) / (1 + 400 * 99)
    )


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Model.bernoulli(float("nan")), "identity must be from 0 to 1"),
        (lambda: Model.bernoulli(0.8, 0.3), "sum to over 1"),
        (lambda: Model.bernoulli(probabilities={"1": 0.5, "0": 0.4}), "sum to 0.9"),
        (lambda: Model.markov({"1": {"0": 1}}), "context '0' can occur"),
        (lambda: Target(automaton=Automaton([(0, "1", 1), (1, "1", 0)], 0, [1])), "cycle"),
        (lambda: Automaton([(0, "1", 1), (0, "1", 2)], 0, [1]), "not deterministic"),
        (
            lambda: gpuseed.evaluate("#", Problem(length=5, target=Target(min_score=6))),
            "impossible",
        ),
        (
            lambda: gpuseed.evaluate(
                "#", Problem(model=Model.bernoulli(0), target=Target(max_mismatches=1))
            ),
            "probability 0",
        ),
        (
            lambda: gpuseed.evaluate(
                "#", Problem(length=3000, target=Target(homogeneous=True)), max_states=1000
            ),
            "over 1,000,000 edges",
        ),
    ],
)
def test_bad_models_and_targets_are_refused(make, message):
    with pytest.raises(gpuseed.GpuseedError, match=message):
        make()


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ({"schema": "gpuseed.model/3"}, "a newer gpuseed"),
        ({"schema": "gpuseed.model/1", "kind": "magic"}, '"kind" must be'),
        ({"schema": "gpuseed.model/1", "kind": "markov"}, "'contexts' is missing"),
        ({"schema": "gpuseed.model/1", "kind": "bernoulli", "idenity": 1}, "unknown key 'idenity'"),
    ],
)
def test_a_bad_model_file_is_named_with_its_fault(tmp_path, document, message):
    (tmp_path / "bad.json").write_text(json.dumps(document))
    with pytest.raises(gpuseed.InputError, match=f"bad.json: .*{message}"):
        gpuseed.load_model(tmp_path / "bad.json")
