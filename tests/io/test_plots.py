import math

import pytest

import gpuseed
from gpuseed import HitRule, Model, Problem, Target

figure = pytest.importorskip("matplotlib.figure")


@pytest.fixture
def drawn(monkeypatch, tmp_path):
    """Plots results into one Axes, and returns each curve's (x, y) by its label."""
    figures = []
    monkeypatch.setattr(figure.Figure, "savefig", lambda self, *_, **__: figures.append(self))

    def draw(results, **options):
        gpuseed.plot(results, tmp_path / "out.png", ax=figure.Figure().subplots(), **options)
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
        {f"markov model ({n})": {"model": model} for n, model in enumerate(MARKOV, 1)},
        {f"max mismatches {k}": {"target": Target(max_mismatches=k)} for k in (2, 3)},
        {"transitions 0.15": {}, "transitions 0.3": {"model": Model.bernoulli(0.7, 0.3)}},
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


SEEDS = ["###", "####"]


def texts(labels):
    return [label.get_text() for label in labels]


def test_two_swept_options_give_panels_with_shared_axes_and_one_legend():
    problems = [Problem(length=n, rule=HitRule(hits=k)) for k in (1, 2, 3) for n in (5, 9)]
    made = gpuseed.plot(gpuseed.evaluate(SEEDS, problems))
    assert [axes.get_title() for axes in made.axes] == ["hits 1", "hits 2", "hits 3"]
    assert [texts(legend.get_texts()) for legend in made.legends] == [SEEDS]
    for at, axes in enumerate(made.axes):
        assert axes.get_legend() is None
        assert axes.get_shared_y_axes().joined(axes, made.axes[0])
        assert [line.get_color() for line in axes.lines] == ["C0", "C1"]
        for seed, line in zip(SEEDS, axes.lines, strict=True):
            expected = gpuseed.evaluate(seed, problems[2 * at : 2 * at + 2]).sensitivity
            assert line.get_ydata() == pytest.approx(expected)


def test_a_third_swept_option_gives_rows_and_columns_of_panels():
    rules = [HitRule(hits=k, step=step) for step in (1, 2, 3) for k in (1, 2)]
    problems = [Problem(length=n, rule=rule) for rule in rules for n in (5, 9)]
    made = gpuseed.plot(gpuseed.evaluate(SEEDS, problems))
    assert made.axes[0].get_gridspec().get_geometry() == (2, 3)
    assert [axes.get_title() for axes in made.axes] == [
        f"hits {k}, step {step}" for k in (1, 2) for step in (1, 2, 3)
    ]


@pytest.mark.parametrize("log_miss", [False, True])
def test_two_swept_options_at_one_identity_and_length_give_a_heat_map(log_miss):
    results = gpuseed.evaluate(SEEDS, [Problem(length=9, rule=HitRule(hits=k)) for k in (1, 2, 3)])
    axes = gpuseed.plot(results, log_miss=log_miss).axes[0]
    values = results.log10_miss if log_miss else results.sensitivity
    assert axes.images[0].get_array().ravel().tolist() == pytest.approx(values)
    assert texts(axes.get_yticklabels()) == SEEDS
    assert texts(axes.get_xticklabels()) == ["hits 1", "hits 2", "hits 3"]
    assert log_miss or texts(axes.texts) == [f"{value:.3f}" for value in values]


@pytest.mark.parametrize(("options", "has_curves"), [("-l 30 -p 0.9", False), ("-p 0.9", True)])
def test_the_command_draws_k_against_w(cli, tmp_path, options, has_curves):
    assert cli(f"plot k5 k7 --minimizer 2,4 --samples 50 {options} -o out.svg").code == 0
    picture = (tmp_path / "out.svg").read_text()
    assert ("alignment length" in picture) == has_curves
    assert all(label in picture for label in ("k5", "k7", "minimizer 2", "minimizer 4"))


def test_models_at_one_length_are_named_beside_their_points():
    problems = [Problem(model=gpuseed.load_model(name)) for name in ("nt", "dt1")]
    (axes,) = gpuseed.plot(gpuseed.evaluate("###", problems)).axes
    assert texts(axes.get_yticklabels()) == ["###  nt model", "###  dt1 model"]


def test_an_aligners_own_value_of_a_swept_option_is_named(drawn):
    rules = [HitRule(minimizer=w) for w in (5, 10)]
    problems = [Problem(aligner="minimap2", rule=r, length=n) for r in rules for n in (60, 90)]
    assert list(drawn(gpuseed.evaluate(None, problems, estimate=20))) == [
        f"minimap2:map-ont  minimizer {w}" for w in (5, 10)
    ]


@pytest.mark.parametrize("has_own_axes", [False, True])
@pytest.mark.parametrize("hits", [[1], [1, 2]])
def test_the_legend_is_outside_every_axes(hits, has_own_axes):
    problems = [Problem(length=n, rule=HitRule(hits=k)) for k in hits for n in (5, 9)]
    ax = figure.Figure(layout="constrained").subplots() if has_own_axes else None
    made = gpuseed.plot(gpuseed.evaluate(SEEDS, problems), ax=ax)
    made.draw_without_rendering()
    (legend,) = made.legends or [made.axes[0].get_legend()]
    assert not any(legend.get_window_extent().overlaps(axes.bbox) for axes in made.axes)


def test_a_pareto_front_is_drawn_against_chance_hits_in_words():
    front = gpuseed.exhaustive_search(weight=(3, 5), span=(3, 6), goal="pareto")
    (axes,) = gpuseed.plot(front).axes
    assert "chance of a random hit" in axes.get_xlabel()
    assert list(axes.lines[0].get_xdata()) == sorted(front.selectivity)
    assert texts(axes.get_legend().get_texts()) == front.seed


def test_a_cell_that_was_not_computed_is_left_blank():
    problems = [gpuseed.Problem(conservation=True), gpuseed.Problem(rule=gpuseed.HitRule(hits=2))]
    axes = gpuseed.plot(gpuseed.evaluate(["####", "##_##"], problems)).axes[0]
    assert [bool(text.get_text()) for text in axes.texts] == [True, False, True, False]


def test_rows_of_different_identities_keep_that_axis():
    results = gpuseed.evaluate(["####", "##_##"], [gpuseed.Problem(identity=p) for p in (0.5, 0.9)])
    assert gpuseed.plot(results[[0, 3]]).axes[0].get_xlabel() == "identity"


def test_a_legend_stays_within_a_figure_of_the_users():
    figure = pytest.importorskip("matplotlib.figure").Figure()
    results = gpuseed.evaluate(["k11", "k12"], [gpuseed.Problem(identity=p) for p in (0.6, 0.8)])
    gpuseed.plot(results, ax=(axes := figure.subplots()))
    figure.draw_without_rendering()
    assert axes.get_legend().get_window_extent().x1 < figure.bbox.x1
