import pytest

import gpuseed
from gpuseed import HitRule, Model, Problem

NT, DT1 = map(gpuseed.load_model, ("nt", "dt1"))
MARKOV = [Model.markov({"1": {"1": p, "0": 1 - p}, "0": {"1": 1}}) for p in (0.5, 0.6)]
USUAL = [Model.bernoulli(0.7), Model.bernoulli(0.8)]


@pytest.mark.parametrize(
    ("models", "names"),
    [
        ([NT, DT1, NT.with_indels(0.1)], ["nt", "dt1", "nt"]),
        ([*MARKOV, MARKOV[0]], ["markov (1)", "markov (2)", "markov (1)"]),
        ([MARKOV[0], *USUAL], ["markov", "bernoulli", "bernoulli"]),
        ([NT, USUAL[0], Model.bernoulli(0.7, 0.3)], ["nt", "bernoulli (1)", "bernoulli (2)"]),
        ([NT, gpuseed.load_model("nt"), NT.with_indels(0.1)], None),
        ([*USUAL, Model.bernoulli(0.7, 0.3), Model.bernoulli(0.7, p_indel=0.1)], None),
    ],
)
def test_models_are_named_where_no_other_column_tells_them_apart(models, names):
    results = gpuseed.evaluate(["##", "#@#"], [Problem(model=one, length=8) for one in models])
    assert results.to_dict().get("model") == (names and names * 2)


def test_the_column_follows_all_others_even_if_problems_are_evaluated_apart():
    def columns(second):
        problems = [Problem(model=NT), Problem(model=second, rule=HitRule(hits=2))]
        return gpuseed.evaluate("##", problems).columns

    assert columns(DT1) == [*columns(NT), "model"]


@pytest.mark.parametrize(
    "options", ["--model nt --p-indel 0,0.1", "--aligner diamond --aligner blastn -p 0.9 -l 20"]
)
def test_the_command_line_has_one_model_and_so_no_column(cli, options):
    assert "model" not in cli(f"eval 111 {options}").rows[0]
