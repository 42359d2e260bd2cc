"""Pictures of results."""

from __future__ import annotations

from itertools import product
from typing import Any

import numpy as np

from gpuseed.checks import check_type, optional_module
from gpuseed.errors import InputError, LimitError
from gpuseed.io.curves import conditions, model_name, series_of
from gpuseed.io.text import PathLike, name_of, whole_file
from gpuseed.results import Column, Results

MAX_CURVES = 40
_LINES, _MARKERS = ("-", "--", ":", "-."), "os^D"


def picture_format(path: PathLike) -> str:
    suffix = name_of(path).lower().rpartition(".")[2]
    if suffix not in ("png", "svg", "pdf"):
        raise InputError(f"{name_of(path)} must end in .png, .svg or .pdf")
    return suffix


def _labels(results: Results) -> list[str]:
    names = results["name"].tolist() if "name" in results.columns else [""] * len(results)
    names = [name.encode(errors="backslashreplace").decode() for name in names]
    labels = [name or seed for name, seed in zip(names, results.seed, strict=True)]
    return [label if len(label) <= 44 else label[:41] + "..." for label in labels]


def _caption(results: Results) -> str:
    """What all the rows assume."""
    first, problems = results.problems[0], results.problems
    parts = []
    if all(problem.model == first.model for problem in problems):
        parts.append(model_name(first))
    if first.length and all(problem.length == first.length for problem in problems):
        parts.append(f"length {first.length}")
    parts += conditions(first.rule)
    if all(problem.target == first.target for problem in problems):
        parts += conditions(first.target)
    if "estimate" in results.columns:
        parts.append(f"estimated from {results._settings['samples']:,} samples")
    if "observed" in results.columns and len(problems) > 1:
        parts.append("circles observed")
    return ", ".join(parts)


def _heights(results: Results, log_miss: bool) -> tuple[Column, Column | None]:
    """Of the predicted and of the observed. A miss of 0 has no place on a log axis."""
    observed = results["observed"] if "observed" in results.columns else None
    if not log_miss:
        return results.sensitivity, observed
    if observed is not None:
        observed = np.log10(np.where(observed < 1, 1 - observed, np.nan))
    return np.where(np.isinf(results.log10_miss), np.nan, results.log10_miss), observed


def _curves(axes: Any, results: Results, log_miss: bool) -> list[tuple[Any, str]]:
    """A line for each seed and series of problems. A seed's rows are the problems, in order."""
    axis, every_series = series_of(results.problems)
    seeds, labels = results.seed, _labels(results)
    firsts = {(seeds[row], labels[row]): row for row in range(0, len(seeds), len(results.problems))}
    if (count := len(firsts) * len(every_series)) > MAX_CURVES:
        raise LimitError(f"a plot may have at most {MAX_CURVES} curves, not {count}")
    predicted, observed = _heights(results, log_miss)
    drawn: list[tuple[Any, str]] = []
    for first, series in product(firsts.values(), every_series):
        rows, x = np.add(series.problems, first), series.places
        marker = "." if len(x) < 12 else ""
        (line,) = axes.plot(x, predicted[rows], _LINES[len(drawn) // 10], marker=marker)
        if observed is not None:
            axes.plot(x, observed[rows], "o", color=line.get_color(), fillstyle="none")
        drawn.append((line, f"{labels[first]}  {series.label}".rstrip()))
    axes.set_xlabel("alignment length" if axis == "length" else axis)
    if log_miss:  # The exponents are drawn, since a miss may be too small for a float.
        axes.set_ylabel("probability of a miss")
        axes.yaxis.get_major_locator().set_params(integer=True)
        axes.yaxis.set_major_formatter(lambda power, _: f"$10^{{{power + 0:g}}}$")
    else:
        axes.set(ylabel="sensitivity", ylim=(-0.02, 1.02))
    return drawn


def _against_observed(axes: Any, results: Results) -> list[tuple[Any, str]]:
    predicted, observed = results.sensitivity, results["observed"]
    errors = np.stack([observed - results["observed_low"], results["observed_high"] - observed])
    ends = (
        min(predicted.min(), observed.min()) - 0.04,
        max(predicted.max(), observed.max()) + 0.04,
    )
    axes.plot(ends, ends, color="0.6", linewidth=1)
    axes.set(
        xlim=ends,
        ylim=ends,
        aspect="equal",
        xlabel="predicted sensitivity",
        ylabel="observed hit rate (95% interval)",
    )
    if len(results) > MAX_CURVES:
        axes.errorbar(predicted, observed, errors, fmt=".")
        return []
    return [
        (
            axes.errorbar(
                predicted[at],
                observed[at],
                errors[:, at : at + 1],
                fmt=_MARKERS[at // 10],
                markersize=5,
            ),
            label,
        )
        for at, label in enumerate(_labels(results))
    ]


def plot(results: Results, path: PathLike, *, log_miss: bool = False) -> None:
    """Save a PNG, SVG or PDF.

    Results of several identities or lengths give curves, one for each seed and for whatever else
    differs; `log_miss` draws their miss on a log axis. Results of one problem, after `observe`,
    give predicted against observed.
    """
    check_type(results, Results, "results")
    format = picture_format(path)
    if not len(results):
        raise InputError("there are no results to plot")
    figure = optional_module("matplotlib.figure", "plot", "plotting").Figure(
        figsize=(6, 4.5), dpi=150
    )
    axes = figure.subplots()
    axes.grid(alpha=0.3)
    axes.set_title(_caption(results), fontsize=10)
    scatter = "observed" in results.columns and len(results.problems) == 1
    if scatter and log_miss:
        raise InputError("--log-miss is for curves, which need several identities or lengths")
    if drawn := _against_observed(axes, results) if scatter else _curves(axes, results, log_miss):
        # Labels are set afterwards, since Matplotlib hides those that begin with a joker.
        legend = axes.legend(
            [line for line, _ in drawn],
            ["seed"] * len(drawn),
            loc="upper left",
            bbox_to_anchor=(1.02, 1),
            frameon=False,
            prop={"family": "monospace", "size": 8},
        )
        for text, (_, label) in zip(legend.get_texts(), drawn, strict=True):
            text.set(text=label, parse_math=False)
    with whole_file(path) as stream:
        figure.savefig(stream, format=format, bbox_inches="tight")
