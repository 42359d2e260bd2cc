"""Draws docs/speed.svg from the first table of docs/performance.md."""

import re
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

DOCS = Path(__file__).parents[1] / "docs"


def main():
    pattern = r"(?m)^\| `(-w [^`]+)` \| \d+ s \| [\d.]+ s, ([\d,]+)x \| [\d.]+ s, ([\d,]+)x"
    rows = re.findall(pattern, (DOCS / "performance.md").read_text())[::-1]
    matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "speed"})
    figure = Figure(figsize=(7, 3.6))
    axes = figure.subplots()
    for column, offset, label in ((1, 0.2, "two threads"), (2, -0.2, "one thread")):
        ratios = [int(row[column].replace(",", "")) for row in rows]
        axes.bar_label(
            axes.barh([at + offset for at in range(len(rows))], ratios, 0.4, label=label), padding=2
        )
    axes.set_yticks(range(len(rows)), [row[0] for row in rows], family="monospace")
    axes.set_xlabel("times as fast as iedera, whole process")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    figure.savefig(
        DOCS / "speed.svg", bbox_inches="tight", metadata={"Date": None, "Creator": None}
    )


if __name__ == "__main__":
    main()
