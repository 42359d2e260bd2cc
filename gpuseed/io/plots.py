"""Pictures of results."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from io import BytesIO
from textwrap import fill
from typing import Any

import numpy as np

from gpuseed.checks import check_type, optional_module, quoted
from gpuseed.errors import InputError, LimitError
from gpuseed.io.curves import Curve, curves_of, label_of, sweeps_of
from gpuseed.io.plot_labels import caption, seed_labels
from gpuseed.io.text import PathLike, name_of, whole_file
from gpuseed.problem import NO_OBJECTIVE, objective_type
from gpuseed.results import Column, Results

MAX_CURVES = 40
PICTURE_FORMATS = ("png", "svg", "pdf")
# Colours repeat after ten curves, and then these change.
_LINES = ("-", "--", ":", "-.")
_MARKERS = ("o", "s", "^", "D")
_AXIS_LABELS = {"length": "alignment length", "indels": "share of columns that are gaps"}
_CAPTION_WIDTH = 80
_Legend = dict[str, Any]  # Each label, and the line that was drawn for it.
_Labelled = list[tuple[str, Curve]]


def picture_format(path: PathLike) -> str:
    suffix = name_of(path).lower().rpartition(".")[2]
    if suffix not in PICTURE_FORMATS:
        raise InputError(f"{name_of(path)} must end in .png, .svg or .pdf")
    return suffix


def _check_count(count: int, what: str) -> None:
    if count > MAX_CURVES:
        raise LimitError(f"a plot may have at most {MAX_CURVES} {what}, not {count}")


def _drawn_column(results: Results) -> str:
    names = (objective_type(option).drawn_column for option in NO_OBJECTIVE)
    return next((name for name in names if name and name in results.columns), "sensitivity")


def _heights(results: Results, log_miss: bool) -> tuple[Column, Column | None]:
    """The predicted and the observed values to draw. On a log axis, a miss of 0 becomes NaN."""
    observed = results["observed"] if "observed" in results.columns else None
    if (name := _drawn_column(results)) != "sensitivity":
        if log_miss or observed is not None:
            raise InputError(f"{name} cannot be drawn with --log-miss or --alignments")
        return results[name], None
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
        axis.set_label_text(_drawn_column(results))


def _curves(
    axes: Any, results: Results, log_miss: bool, curves: _Labelled, styles: Sequence[str] = ()
) -> _Legend:
    """With `styles`, a label's place in it sets the colour and dashes, so that panels agree."""
    predicted, observed = _heights(results, log_miss)
    legend = {}
    for at, (label, (_, x, rows)) in enumerate(curves):
        number = styles.index(label) if styles else at
        colour = f"C{number}" if styles else None
        marker = "." if len(x) < 12 else ""
        (legend[label],) = axes.plot(
            x, predicted[rows], _LINES[number // 10], marker=marker, color=colour
        )
        if observed is not None:
            axes.plot(x, observed[rows], "o", color=legend[label].get_color(), fillstyle="none")
    _label_the_values(axes.yaxis, results, log_miss)
    if not log_miss:
        axes.set_ylim(-0.02, 1.02)
    return legend


def _panels(
    figure: Any, results: Results, log_miss: bool, curves: list[Curve], sweeps: list[list[str]]
) -> _Legend:
    """The first sweep gives the curves of a panel, and the others give the panels."""
    panels: dict[str, _Labelled] = {}
    rows = [label_of(curve, *sweeps[1:-1]) for curve in curves]
    for _, curve in sorted(zip(rows, curves, strict=True), key=lambda one: rows.index(one[0])):
        panels.setdefault(label_of(curve, *sweeps[1:]), []).append(
            (label_of(curve, sweeps[0]), curve)
        )
    styles = list(dict.fromkeys(label_of(curve, sweeps[0]) for curve in curves))
    _check_count(len(styles), "curves in a panel")
    _check_count(len(panels), "panels")
    across = len(panels) if len(panels) <= 3 else math.ceil(math.sqrt(len(panels)))
    if len(sweeps) > 2:  # Each value of the last sweep gets a column.
        across = len({label_of(curve, sweeps[-1]) for curve in curves})
    down = math.ceil(len(panels) / across)
    figure.set_size_inches(max(8, 2.9 * across + 2), max(4, 2.4 * down + 1))
    legend: _Legend = {}
    first = None
    for at, (title, own) in enumerate(panels.items()):
        axes = figure.add_subplot(down, across, at + 1, sharex=first, sharey=first)
        first = first or axes
        legend |= _curves(axes, results, log_miss, own, styles)
        axes.set_title(fill(title, 36), fontsize=9, parse_math=False)
        axes.tick_params(labelleft=at % across == 0, labelbottom=at + across >= len(panels))
        axes.yaxis.label.set_visible(at % across == 0)
        axes.grid(alpha=0.3)
    return {label: legend[label] for label in styles}


def _heat_map(
    axes: Any, results: Results, log_miss: bool, cells: list[Curve], sweeps: list[list[str]]
) -> None:
    """A row for each value of the first sweep, and a column for those of the others."""
    places = [(label_of(cell, sweeps[0]), label_of(cell, *sweeps[1:])) for cell in cells]
    down, across = (list(dict.fromkeys(labels)) for labels in zip(*places, strict=True))
    _check_count(max(len(down), len(across)), "rows or columns")
    heights, _ = _heights(results, log_miss)
    grid = np.full((len(down), len(across)), np.nan)
    for (row, column), cell in zip(places, cells, strict=True):
        grid[down.index(row), across.index(column)] = heights[cell.rows[0]]
    limits = {"cmap": "viridis_r"} if log_miss else {"cmap": "viridis", "vmin": 0, "vmax": 1}
    image = axes.imshow(grid, aspect="auto", **limits)
    for (row, column), cell in zip(places, cells, strict=True):
        y, x = down.index(row), across.index(column)
        value = grid[y, x]
        text = f"$10^{{{value:.1f}}}$" if log_miss else f"{value:.3f}"
        if np.isnan(value):  # Either nothing is missed, or the value was not computed.
            text = "0" if log_miss and np.isinf(results.log10_miss[cell.rows[0]]) else ""
        _, green, _, opacity = image.to_rgba(value)
        colour = "white" if opacity and green < 0.6 else "black"
        axes.text(x, y, text, color=colour, ha="center", va="center", fontsize=9)
    axes.set_yticks(range(len(down)), down, family="monospace", parse_math=False)
    axes.set_xticks(range(len(across)), [one.replace(", ", "\n") for one in across], fontsize=9)
    _label_the_values(axes.figure.colorbar(image, ax=axes).ax.yaxis, results, log_miss)


def _points(axes: Any, results: Results, log_miss: bool, labels: list[str]) -> None:
    """A line for each row, with the first on top."""
    if len(results) > MAX_CURVES:
        raise LimitError(f"a plot may name at most {MAX_CURVES} seeds; try results[:{MAX_CURVES}]")
    places = np.arange(len(results))
    axes.plot(_heights(results, log_miss)[0], places, "o")
    axes.set_yticks(places, labels, family="monospace", parse_math=False)
    axes.set_ylim(len(results) - 0.5, -0.5)
    _label_the_values(axes.xaxis, results, log_miss)


def _pareto_front(axes: Any, results: Results, log_miss: bool) -> _Legend:
    x, y = results["selectivity"], _heights(results, log_miss)[0]
    axes.step(np.sort(x), y[np.argsort(x)], ".-", where="post", color="0.6", linewidth=1)
    axes.set_xscale("log")
    axes.set_xlabel("chance of a random hit per pair of positions (lower is more selective)")
    _label_the_values(axes.yaxis, results, log_miss)
    named = seed_labels(results) if len(results) <= MAX_CURVES else []
    return {label: axes.plot(x[at], y[at], _MARKERS[at // 10])[0] for at, label in enumerate(named)}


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
        return {}
    legend = {}
    for at, label in enumerate(seed_labels(results)):
        error = errors[:, at : at + 1]
        legend[label] = axes.errorbar(
            predicted[at], observed[at], error, fmt=_MARKERS[at // 10], markersize=5
        )
    return legend


def _add_legend(owner: Any, legend: _Legend, **place: Any) -> None:
    # Labels are set afterwards, since Matplotlib hides those that begin with a joker.
    font = {"family": "monospace", "size": 8}
    box = owner.legend(legend.values(), ["seed"] * len(legend), frameon=False, prop=font, **place)
    for text, label in zip(box.get_texts(), legend, strict=True):
        text.set(text=label, parse_math=False)


def _png(figure: Any) -> bytes:
    stream = BytesIO()
    figure.savefig(stream, format="png", bbox_inches="tight")
    return stream.getvalue()


def _new_figure() -> Any:
    figure = optional_module("matplotlib.figure", "plot", "plotting").Figure(
        figsize=(8, 4.5), dpi=150, layout="constrained"
    )
    # A notebook can show a Figure by itself only once pyplot has been used.
    figure._repr_png_ = partial(_png, figure)
    return figure


def _draw(results: Results, log_miss: bool, ax: Any) -> Any:
    """Chooses the kind of picture, and returns its Figure."""
    figure = _new_figure() if ax is None else ax.figure
    axis, curves = curves_of(results) if len(results.problems) > 1 else ("", [])
    sweeps = sweeps_of(curves)
    has_curves = len({x for curve in curves for x in curve.x}) > 1
    has_curves |= bool(curves) and "observed" in results
    x_label = _AXIS_LABELS.get(axis, axis)
    if has_curves and len(sweeps) > 1 and ax is None:
        legend = _panels(figure, results, log_miss, curves, sweeps)
        _add_legend(figure, legend, loc="outside right center")
        figure.supxlabel(x_label, fontsize=10)
        figure.suptitle(fill(caption(results), _CAPTION_WIDTH), fontsize=10)
        return figure
    axes = figure.subplots() if ax is None else ax
    labels = [label_of(curve, *sweeps) for curve in curves]
    legend = {}
    if has_curves:
        _check_count(len(curves), "curves")
        legend = _curves(axes, results, log_miss, list(zip(labels, curves, strict=True)))
        axes.set_xlabel(x_label)
    elif len(sweeps) > 1:
        _heat_map(axes, results, log_miss, curves, sweeps)
        if ax is None:
            rows, columns = axes.images[0].get_size()
            figure.set_size_inches(max(8, 1.1 * columns + 3), max(4.5, 0.3 * rows + 1.5))
    elif curves:
        _points(axes, results[[curve.rows[0] for curve in curves]], log_miss, labels)
    elif "observed" in results:
        legend = _against_observed(axes, results, log_miss)
    elif results._settings.get("goal") == "pareto":
        legend = _pareto_front(axes, results, log_miss)
    else:
        _points(axes, results, log_miss, seed_labels(results))
    if has_curves or len(sweeps) == 1:
        axes.grid(alpha=0.3)
    axes.set_title(fill(caption(results), _CAPTION_WIDTH), fontsize=10)
    if legend and figure.figure.get_layout_engine():
        _add_legend(axes, legend, loc="upper left", bbox_to_anchor=(1.02, 1))
    elif legend:  # The user's own figure would not make room for a legend beside the axes.
        _add_legend(axes, legend, loc="best")
    return figure


def plot(
    results: Results, path: PathLike | None = None, *, log_miss: bool = False, ax: Any = None
) -> Any:
    """Draw results, and return the Matplotlib Figure.

    Results of several identities, lengths or gap rates give curves. If two more things vary, such
    as the seed and the minimizer window, the curves are split into a grid of panels. Two that vary
    at one identity and length give a heat map. Other results give a point for each row; after
    `observe`, predicted against observed; and from a Pareto search, the front.

    Args:
        results: What to draw.
        path: A PNG, SVG or PDF file to save it in.
        log_miss: Draw the miss, on a log axis.
        ax: Matplotlib Axes to draw into, in place of a new figure. All curves then share them.
    """
    check_type(results, Results, "results")
    format = None if path is None else picture_format(path)
    if not len(results):
        raise InputError("there are no results to plot")
    if ax is not None and not hasattr(ax, "plot"):
        raise InputError(f"ax must be one Matplotlib Axes, not {quoted(ax)}")
    figure = _draw(results, log_miss, ax)
    if path is not None:
        with whole_file(path) as stream:
            figure.savefig(stream, format=format, bbox_inches="tight")
    return figure
