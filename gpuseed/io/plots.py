"""Pictures of results."""

from __future__ import annotations

from typing import Any

import numpy as np

from gpuseed.automata.rule import HitRule
from gpuseed.checks import instance, optional_module
from gpuseed.errors import InputError, LimitError
from gpuseed.io.text import PathLike, name_of, whole_file
from gpuseed.models.model import identity_of
from gpuseed.models.target import Target
from gpuseed.results import Results

MAX_CURVES = 40
_LINES, _MARKERS = ("-", "--", ":", "-."), "os^D"


def picture_format(path: PathLike) -> str:
    suffix = name_of(path).lower().rpartition(".")[2]
    if suffix not in ("png", "svg", "pdf"):
        raise InputError(f"{name_of(path)} must end in .png, .svg or .pdf")
    return suffix


def _labels(results: Results) -> list[str]:
    names = results["name"].tolist() if "name" in results.columns else [""] * len(results)
    labels = [name or seed for name, seed in zip(names, results.seed, strict=True)]
    return [label if len(label) <= 44 else label[:41] + "..." for label in labels]


def _caption(results: Results) -> str:
    """What all the rows assume."""
    first, problems = results.problems[0], results.problems
    parts = []
    if all(problem.model == first.model for problem in problems):
        identity = identity_of(first.model, first.alphabet)
        parts.append(
            f"{first.model.kind} model" if np.isnan(identity) else f"identity {identity:g}"
        )
    if first.length and all(problem.length == first.length for problem in problems):
        parts.append(f"length {first.length}")
    for given, usual in ((first.rule, HitRule()), (first.target, Target())):
        parts += [
            name.replace("_", " ") + f" {value}" * (type(value) is int)
            for name, value in vars(given).items()
            if value != getattr(usual, name)
        ]
    if "estimate" in results.columns:
        parts.append(f"estimated from {results._about['samples']:,} samples")
    if "observed" in results.columns and len(problems) > 1:
        parts.append("circles observed")
    return ", ".join(parts)


def _curves(axes: Any, results: Results) -> list[tuple[Any, str]]:
    """Against whichever of identity and length has more values; a line for each of the other."""
    if "identity" not in results.columns:
        raise InputError("a curve needs several identities or lengths, such as -p 0.5:0.95:0.01")
    values = {
        "length": np.nan_to_num(results["length"].astype(float)),
        "identity": np.nan_to_num(results["identity"]),
    }
    other, along = sorted(values, key=lambda name: len(set(values[name])))
    several = len(set(values[other])) > 1
    lines: dict[tuple[str, str], list[int]] = {}
    for row, (seed, label) in enumerate(zip(results.seed, _labels(results), strict=True)):
        lines.setdefault((seed, label + f"  {other} {values[other][row]:g}" * several), []).append(
            row
        )
    if len(lines) > MAX_CURVES:
        raise LimitError(f"a plot may have at most {MAX_CURVES} curves, not {len(lines)}")
    drawn = []
    for at, ((_, label), rows) in enumerate(lines.items()):
        rows.sort(key=values[along].__getitem__)
        x = values[along][rows]
        (line,) = axes.plot(
            x, results.sensitivity[rows], _LINES[at // 10], marker="." if len(x) < 12 else ""
        )
        if "observed" in results.columns:
            axes.plot(x, results["observed"][rows], "o", color=line.get_color(), fillstyle="none")
        drawn.append((line, label))
    axes.set(
        xlabel={"length": "alignment length"}.get(along, along),
        ylabel="sensitivity",
        ylim=(-0.02, 1.02),
    )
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


def plot(results: Results, path: PathLike) -> None:
    """Save a PNG, SVG or PDF.

    Results of several identities or lengths give curves. Those of one problem, after `observe`,
    give predicted against observed.
    """
    instance(results, Results, "results")
    format = picture_format(path)
    figure = optional_module("matplotlib.figure", "plot", "plotting").Figure(
        figsize=(6, 4.5), dpi=150
    )
    axes = figure.subplots()
    axes.grid(alpha=0.3)
    axes.set_title(_caption(results), fontsize=10)
    scatter = "observed" in results.columns and len(results.problems) == 1
    if drawn := (_against_observed if scatter else _curves)(axes, results):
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
