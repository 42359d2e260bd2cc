"""Exhaustive searches beside iedera, whole process against whole process. Takes about an hour."""

import argparse
import sys
import tempfile
from pathlib import Path

from common import describe_machine, gpuseed, header, row, run

from gpuseed.io.model_files import load_model
from gpuseed.kernels.extension import native

# iedera's -d skips minimisation. It is given wherever that is faster.
WORKLOADS = {
    "spaced": ("-w 11 -s 11-22", "-spaced -w 11,11 -s 11,22 -d -z 0"),
    "nt": ("-w 9 -s 9-19 --model nt", "-transitive -fF {nt} -i 0,0,9 -w 9,9 -s 9,19 -z 0"),
    "subset": ("-w 9 --transitions 2 -s 10-16", "-transitive -i 0,2,8 -w 9,9 -s 10,16 -d -z 0"),
    "hits": ("-w 11 -s 11-20 --hits 2", "-spaced -w 11,11 -s 11,20 -y 2 -d -z 0"),
    "coverage": ("-w 9 -s 9-17 --coverage 16", "-spaced -w 9,9 -s 9,17 -g 16 -d -z 0"),
    "homogeneous": ("-w 7 -s 7-13 --homogeneous", "-spaced -w 7,7 -s 7,13 -u -1,1 -z 0"),
    "dominant": ("-w 11 -s 11-17 --dominant", "-spaced -w 11,11 -s 11,17 -p"),
}


def iedera_model(name):
    """A preset as a -fF file: state 0 is unused, 1 is initial, and the letters run 0, h, 1."""
    model = load_model(name)
    edges, states = model._transducer
    lines = [f"{states + 1}", "0 0 0 1 0 1 1 0 2 0"]
    for state in range(states):
        lines.append(f"{state + 1} 0")
        for number, letter in enumerate("0h1"):
            mine = (edges.source == state) & (edges.letter == model.letters.index(letter))
            pairs = zip(edges.target[mine].tolist(), edges.weight[mine].tolist(), strict=True)
            lines.append(f"{number} {mine.sum()} " + " ".join(f"{t + 1} {p!r}" for t, p in pairs))
    return "\n".join(lines) + "\n"


def agree(name, theirs, ours):
    """The best value to iedera's six digits; for dominant seeds, the whole set too."""
    found = [line.split("\t") for line in theirs.output.splitlines() if "\t" in line]
    best = max(float(fields[2]) for fields in found)
    if abs(best - max(float(result["sensitivity"]) for result in ours.rows)) > 1e-6:
        return False
    seeds = {min(seed, seed[::-1]) for seed in (fields[0].replace("-", "_") for fields in found)}
    return name != "dominant" or seeds == {result["seed"] for result in ours.rows}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--iedera", required=True, help="the iedera program, built with -O3")
    parser.add_argument("--only", nargs="+", choices=WORKLOADS, default=list(WORKLOADS))
    parser.add_argument("--pause", action="store_true", help="wait for Enter after iedera's runs")
    options = parser.parse_args()
    peers = {}
    with tempfile.TemporaryDirectory() as folder:
        nt = Path(folder) / "nt.txt"
        nt.write_text(iedera_model("nt"))
        for name in options.only:
            peers[name] = run([options.iedera, *WORKLOADS[name][1].format(nt=nt).split()])
            print(f"iedera, {name}: {peers[name].seconds:.1f} s", file=sys.stderr, flush=True)
    if options.pause:
        input()

    describe_machine()
    settings = [("2 threads", 2, ""), ("1 thread", 1, "")]
    settings += [(f"2 threads, {variant}", 2, variant) for variant in native.variants()[1:]]
    header("search", "iedera", *(label for label, _, _ in settings), "memory", "same answer")
    agreed = []
    for name, theirs in peers.items():
        arguments = f"search {WORKLOADS[name][0]} --backend cpu --threads"
        ours = [gpuseed(f"{arguments} {n}", 5, {"GPUSEED_SIMD": simd}) for _, n, simd in settings]
        agreed.append(all(agree(name, theirs, one) for one in ours))
        row(
            f"`{WORKLOADS[name][0]}`",
            f"{theirs.seconds:.0f} s",
            *(f"{one.seconds:.2f} s, {theirs.seconds / one.seconds:,.0f}x" for one in ours),
            f"{ours[0].megabytes:.0f} MB",
            "yes" if agreed[-1] else "NO",
        )
    return not all(agreed)


if __name__ == "__main__":
    sys.exit(main())
