"""Whole commands beside an earlier gpuseed, in alternation. Takes a few minutes."""

import argparse
import random
import shlex
import tempfile
from pathlib import Path
from statistics import median

from against_iedera import WORKLOADS
from common import GPUSEED, describe_machine, header, row, run

COMMANDS = [
    "eval patternhunter",
    *(f"search {ours}" for ours, _ in WORKLOADS.values()),
    "search -w 9-12 -s 9-20 --pareto",
    "search -w 10 -s 10-20 --all",
    "rank {listed} --top 10",
    "design -n 4 -w 11 --evaluations 500",
    "eval patternhunter -l 1:8000:1",
    "search -w 11 -s 11-16 -l 3000 -p 0.99",
]


def write_seeds(path, count):
    source = random.Random(0)
    with path.open("w") as stream:
        for _ in range(count):
            inner = list("#" * 9 + "_" * source.randint(3, 9))
            source.shuffle(inner)
            stream.write(f"#{''.join(inner)}#\n")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--release", required=True, help="the earlier gpuseed program")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--only", default="", help="the commands that contain this text")
    options = parser.parse_args()
    describe_machine()
    header("command", "release", "this", "ratio of times", "same seeds")
    with tempfile.TemporaryDirectory() as folder:
        write_seeds(listed := Path(folder) / "seeds.txt", 500_000)
        for command in (command for command in COMMANDS if options.only in command):
            words = shlex.split(command.format(listed=listed))
            pairs = [
                [run([program, *words]) for program in (options.release, GPUSEED)]
                for _ in range(options.repeats)
            ]
            theirs, ours = (median(pair[side].seconds for pair in pairs) for side in (0, 1))
            before, after = ([result["seed"] for result in one.rows] for one in pairs[0])
            row(
                f"`{command.format(listed='FILE')}`",
                f"{theirs:.2f} s",
                f"{ours:.2f} s",
                f"{ours / theirs:.2f}",
                "yes" if before == after else "no",
            )


if __name__ == "__main__":
    main()
