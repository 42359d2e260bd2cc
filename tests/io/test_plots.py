import math

import pytest

import gpuseed
from gpuseed import Model, Problem, Target

figure = pytest.importorskip("matplotlib.figure")


@pytest.fixture
def drawn(monkeypatch, tmp_path):
    """Plots results, and returns each curve's (x, y) by its label."""
    figures = []
    monkeypatch.setattr(figure.Figure, "savefig", lambda self, *_, **__: figures.append(self))

    def draw(results, **options):
        gpuseed.plot(results, tmp_path / "out.png", **options)
        (axes,) = figures[-1].axes
        labels = [text.get_text() for text in axes.get_legend().get_texts()]
        points = [(list(line.get_xdata()), list(line.get_ydata())) for line in axes.lines]
        return dict(zip(labels, points, strict=True))

    return draw


MARKOV = [Model.markov({"1": {"1": p, "0": 1 - p}, "0": {"1": 1}}) for p in (0.5, 0.6)]


@pytest.mark.parametrize(
    "settings",
    [
        {"nt model": {"model": gpuseed.load_model("nt")}, "identity 0.7": {}},
        {f"{name} model": {"model": gpuseed.load_model(name)} for name in ("dt1", "dt2")},
        {f"problem ({n})": {"model": model} for n, model in enumerate(MARKOV, 1)},
        {f"max mismatches {k}": {"target": Target(max_mismatches=k)} for k in (2, 3)},
        {"identity 0.7": {}, "identity 0.7, transitions 0.3": {"model": Model.bernoulli(0.7, 0.3)}},
    ],
    ids=range(5),
)
def test_each_problem_has_its_own_curve(drawn, settings):
    lengths = [6, 8, 10]
    problems = {
        label: [Problem(length=n, **one) for n in lengths] for label, one in settings.items()
    }
    mixed = [group[at] for at in (2, 0, 1) for group in problems.values()]
    curves = drawn(gpuseed.evaluate(["#@#", "####"], mixed))
    assert len(curves) == 4
    for seed in ("#@#", "####"):
        for label, group in problems.items():
            x, y = curves[f"{seed}  {label}"]
            assert (x, y) == (lengths, pytest.approx(gpuseed.evaluate(seed, group).sensitivity))


def test_identities_make_one_curve_however_their_transitions_are_set(drawn):
    for transition, identities in ((None, [0, 0.3, 0.9, 1]), (0.1, [0, 0.3, 0.9])):
        problems = [Problem(model=Model.bernoulli(p, transition), length=1) for p in identities]
        assert drawn(gpuseed.evaluate("#", problems)) == {
            "#": (identities, pytest.approx(identities))
        }
    problems = [Problem(model=Model.bernoulli(p, t)) for p in (0.5, 0.6, 0.7) for t in (0.01, 0.02)]
    assert list(drawn(gpuseed.evaluate("#", problems))) == [
        "#  transitions 0.01",
        "#  transitions 0.02",
    ]


def test_the_log_axis_reaches_below_the_smallest_float(drawn):
    results = gpuseed.evaluate("#", [Problem(length=n) for n in (10, 1000)])
    assert drawn(results, log_miss=True)["#"][1] == pytest.approx(
        [n * math.log10(0.3) for n in (10, 1000)]
    )


@pytest.mark.parametrize(
    "options", ["--model nt -l 100", "--model nt -l 1,2", "--log-miss", "-p 0.8 --min-score 20"]
)
def test_the_command_draws(cli, tmp_path, options):
    outcome = cli(f"plot k1 patternhunter {options} -o out.svg")
    assert outcome.code == 0, outcome.err
    assert ("of a miss" in (tmp_path / "out.svg").read_text()) == ("miss" in options)


def test_with_no_path_a_figure_is_returned_and_ax_is_drawn_into():
    results = gpuseed.evaluate(["#", "##"], [Problem(length=n) for n in (1, 2)])
    made = gpuseed.plot(results)
    assert list(made.axes[0].lines[0].get_ydata()) == pytest.approx([0.7, 0.91])
    assert made._repr_png_().startswith(b"\x89PNG")
    mine = figure.Figure()
    left, right = mine.subplots(1, 2)
    assert gpuseed.plot(results, ax=right) is mine
    assert (len(left.lines), len(right.lines)) == (0, 2)


def test_results_of_one_problem_are_drawn_as_a_point_for_each_seed():
    results = gpuseed.evaluate(["#", "_#"], Problem(length=2))
    (axes,) = gpuseed.plot(results).axes
    assert list(axes.lines[0].get_xdata()) == pytest.approx([0.91, 0.7])
    assert [label.get_text() for label in axes.get_yticklabels()] == ["#", "_#"]


def test_some_rows_are_drawn_in_their_own_places(drawn):
    results = gpuseed.evaluate(["#", "##"], [Problem(length=n) for n in (1, 2, 3)])
    assert drawn(results[1:5]) == {
        "#": ([2, 3], pytest.approx([0.91, 0.973])),
        "##": ([1, 2], pytest.approx([0, 0.49])),
    }


@pytest.mark.parametrize("lengths", [[64], [40, 64]])
def test_a_figure_that_the_user_saves_holds_all_its_labels(lengths):
    made = gpuseed.plot(gpuseed.evaluate("k30", [Problem(length=n) for n in lengths]))
    made.draw_without_rendering()
    drawn = made.get_tightbbox()
    assert 0 <= drawn.x0 < drawn.x1 <= made.get_figwidth()
