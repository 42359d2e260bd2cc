"""Pictures of results."""

from __future__ import annotations

from functools import partial
from io import BytesIO
from itertools import product
from typing import Any

import numpy as np

from gpuseed.aligners.catalogue import preset_named
from gpuseed.checks import check_type, optional_module, quoted
from gpuseed.errors import InputError, LimitError
from gpuseed.io.curves import conditions, model_name, series_of, shared_rule_words
from gpuseed.io.text import PathLike, name_of, whole_file
from gpuseed.results import Column, Results, problem_numbers

MAX_CURVES = 40
PICTURE_FORMATS = ("png", "svg", "pdf")
# Colours repeat after ten curves, and then these change.
_LINES = ("-", "--", ":", "-.")
_MARKERS = ("o", "s", "^", "D")
_AXIS_LABELS = {"length": "alignment length", "indels": "share of columns that are gaps"}
_Legend = list[tuple[Any, str]]  # Each line that was drawn, and its label.


def picture_format(path: PathLike) -> str:
    suffix = name_of(path).lower().rpartition(".")[2]
    if suffix not in PICTURE_FORMATS:
        raise InputError(f"{name_of(path)} must end in .png, .svg or .pdf")
    return suffix


def _labels(results: Results) -> list[str]:
    names = results["name"].tolist() if "name" in results.columns else [""] * len(results)
    names = [name.encode(errors="backslashreplace").decode() for name in names]
    labels = []
    for name, seed, number in zip(
        names, results.seed, problem_numbers(results).tolist(), strict=True
    ):
        aligner = results.problems[number].aligner
        is_its_own = aligner is not None and preset_named(aligner).seed == seed
        labels.append(name or (aligner if is_its_own else None) or seed)
    return [label if len(label) <= 44 else label[:41] + "..." for label in labels]


def _caption(results: Results) -> str:
    """What all the rows assume."""
    problems = results.problems
    first = problems[0]
    parts = []
    if len({model_name(problem) for problem in problems}) == 1:
        parts.append(model_name(first))
    if first.length and all(problem.length == first.length for problem in problems):
        parts.append(f"length {first.length}")
    parts += shared_rule_words(problems)
    if all(problem.target == first.target for problem in problems):
        parts += conditions(first.target)
    if "estimate" in results.columns:
        verb = "estimated" if results["estimate"].all() else "partly estimated"
        parts.append(f"{verb} from {results._settings['samples']:,} samples")
    if "observed" in results.columns and len(problems) > 1:
        parts.append("circles observed")
    return ", ".join(parts)


def _heights(results: Results, log_miss: bool) -> tuple[Column, Column | None]:
    """Of the predicted and of the observed. A miss of 0 has no place on a log axis."""
    observed = results["observed"] if "observed" in results.columns else None
    if "conservation" in results.columns:
        if log_miss or observed is not None:
            raise InputError("conservation cannot be drawn with --log-miss or --alignments")
        return results["conservation"], None
    if not log_miss:
        return results.sensitivity, observed
    if observed is not None:
        observed = np.log10(np.where(observed < 1, 1 - observed, np.nan))
    return np.where(np.isinf(results.log10_miss), np.nan, results.log10_miss), observed


def _label_the_values(axis: Any, results: Results, log_miss: bool) -> None:
    if log_miss:  # The exponents are drawn, since a miss may be too small for a float.
        axis.set_label_text("probability of a miss")
        axis.get_major_locator().set_params(integer=True)
        axis.set_major_formatter(lambda power, _: f"$10^{{{power + 0:g}}}$")
    else:
        axis.set_label_text("conservation" if "conservation" in results.columns else "sensitivity")


def _curves(axes: Any, results: Results, log_miss: bool) -> _Legend:
    """A line for each seed and series of problems."""
    axis, every_series = series_of(results.problems)
    rows_by_seed: dict[tuple[str, str], dict[int, int]] = {}
    seeds = zip(results.seed, _labels(results), strict=True)
    for row, (seed, problem) in enumerate(
        zip(seeds, problem_numbers(results).tolist(), strict=True)
    ):
        rows_by_seed.setdefault(seed, {})[problem] = row
    curves = []
    for ((_, label), row_of), series in product(rows_by_seed.items(), every_series):
        present = [problem for problem in series.places if problem in row_of]
        if present:
            x = [series.places[problem] for problem in present]
            rows = [row_of[problem] for problem in present]
            words = [word for word in series.label.split(", ") if word != label]
            curves.append((x, rows, f"{label}  {', '.join(words)}".rstrip()))
    if len(curves) > MAX_CURVES:
        raise LimitError(f"a plot may have at most {MAX_CURVES} curves, not {len(curves)}")

    predicted, observed = _heights(results, log_miss)
    legend = []
    for number, (x, rows, label) in enumerate(curves):
        marker = "." if len(x) < 12 else ""
        (line,) = axes.plot(x, predicted[rows], _LINES[number // 10], marker=marker)
        if observed is not None:
            axes.plot(x, observed[rows], "o", color=line.get_color(), fillstyle="none")
        legend.append((line, label))
    axes.set_xlabel(_AXIS_LABELS.get(axis, axis))
    _label_the_values(axes.yaxis, results, log_miss)
    if not log_miss:
        axes.set_ylim(-0.02, 1.02)
    return legend


def _points(axes: Any, results: Results, log_miss: bool) -> _Legend:
    """A row for each seed, with the first on top."""
    if len(results) > MAX_CURVES:
        raise LimitError(f"a plot may name at most {MAX_CURVES} seeds; try results[:{MAX_CURVES}]")
    values, _ = _heights(results, log_miss)
    places = np.arange(len(results))
    axes.plot(values, places, "o")
    axes.set_yticks(places, _labels(results), family="monospace", parse_math=False)
    axes.set_ylim(len(results) - 0.5, -0.5)
    _label_the_values(axes.xaxis, results, log_miss)
    return []


def _against_observed(axes: Any, results: Results, log_miss: bool) -> _Legend:
    if log_miss:
        raise InputError("--log-miss is for curves, which need several identities or lengths")
    predicted = results.sensitivity
    observed = results["observed"]
    errors = np.stack([observed - results["observed_low"], results["observed_high"] - observed])
    both = np.concatenate([predicted, observed])
    ends = (both.min() - 0.04, both.max() + 0.04)
    axes.plot(ends, ends, color="0.6", linewidth=1)
    axes.set(xlim=ends, ylim=ends, aspect="equal")
    axes.set(xlabel="predicted sensitivity", ylabel="observed hit rate (95% interval)")
    if len(results) > MAX_CURVES:
        axes.errorbar(predicted, observed, errors, fmt=".")
        return []
    legend = []
    for at, label in enumerate(_labels(results)):
        error = errors[:, at : at + 1]
        point = axes.errorbar(
            predicted[at], observed[at], error, fmt=_MARKERS[at // 10], markersize=5
        )
        legend.append((point, label))
    return legend


def _add_legend(axes: Any, legend: _Legend, beside: bool) -> None:
    place = {"loc": "upper left", "bbox_to_anchor": (1.02, 1)} if beside else {}
    # Labels are set afterwards, since Matplotlib hides those that begin with a joker.
    box = axes.legend(
        [line for line, _ in legend],
        ["seed"] * len(legend),
        frameon=False,
        prop={"family": "monospace", "size": 8},
        **place,
    )
    for text, (_, label) in zip(box.get_texts(), legend, strict=True):
        text.set(text=label, parse_math=False)


def _png(figure: Any) -> bytes:
    stream = BytesIO()
    figure.savefig(stream, format="png", bbox_inches="tight")
    return stream.getvalue()


def _new_axes() -> Any:
    figure = optional_module("matplotlib.figure", "plot", "plotting").Figure(
        figsize=(8, 4.5), dpi=150, layout="constrained"
    )
    # A notebook can show a Figure by itself only once pyplot has been used.
    figure._repr_png_ = partial(_png, figure)
    return figure.subplots()


def plot(
    results: Results, path: PathLike | None = None, *, log_miss: bool = False, ax: Any = None
) -> Any:
    """Draw results, and return the Matplotlib Figure.

    Results of several identities, lengths or gap rates give curves, one for each seed and for
    whatever else differs. Results of one problem give a point for each seed, or after `observe`,
    predicted against observed.

    Args:
        results: What to draw.
        path: A PNG, SVG or PDF file to save it in.
        log_miss: Draw the miss, on a log axis.
        ax: Matplotlib Axes to draw into, in place of a new figure.
    """
    check_type(results, Results, "results")
    format = None if path is None else picture_format(path)
    if not len(results):
        raise InputError("there are no results to plot")
    if ax is not None and not hasattr(ax, "plot"):
        raise InputError(f"ax must be one Matplotlib Axes, not {quoted(ax)}")
    axes = _new_axes() if ax is None else ax
    if len(results.problems) > 1:
        legend = _curves(axes, results, log_miss)
    elif "observed" in results.columns:
        legend = _against_observed(axes, results, log_miss)
    else:
        legend = _points(axes, results, log_miss)
    axes.grid(alpha=0.3)
    axes.set_title(_caption(results), fontsize=10)
    if legend:
        _add_legend(axes, legend, beside=ax is None)
    if path is not None:
        with whole_file(path) as stream:
            axes.figure.savefig(stream, format=format, bbox_inches="tight")
    return axes.figure
