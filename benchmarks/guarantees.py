"""Worst cases, and `design --lossless` against the published weights and beside PerFSeeB."""

import argparse
import csv
import random
import subprocess
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from common import describe_machine, gpuseed, header, row, run

RECORDS = Path(__file__).with_name("lossless_records.tsv")
SYMMETRIC = "search -w 21 -s 21-31 --symmetric -l 100 --max-mismatches 4 --worst-case coverage"
LONG_READS = [(1, 300, 2), (1, 300, 4), (1, 300, 6), (4, 300, 5)]


def worst_cases():
    header("whole process", "time")
    draw = random.Random(1)
    for weight in (8, 12, 21, 28):
        seconds = []
        for _ in range(5):
            inner = draw.sample("#" * (weight - 2) + "_" * (35 - weight), 33)
            line = f"eval '#{''.join(inner)}#' -l 150 --max-mismatches 5 --worst-case coverage"
            seconds.append(gpuseed(line).seconds)
        row(f"The slowest of five random seeds of weight {weight}", f"{max(seconds):.2f} s")
    for top in (10, 10_000):
        row(f"`{SYMMETRIC} --top {top}`", f"{gpuseed(f'{SYMMETRIC} --top {top}').seconds:.1f} s")


def perfseeb(folder, mismatches, wanted, seconds):
    """For each length, its best weight and when it came. It stops at the `wanted` weights.

    Each period starts from a few jokers fewer than the last needed, as its README advises.
    The first is the shortest that can hold three `#`; on shorter ones it does not end.
    """
    best = dict.fromkeys(wanted, (0, 0))
    jokers = mismatches + 2
    began = time.perf_counter()
    with tempfile.TemporaryDirectory() as out, suppress(subprocess.TimeoutExpired):
        for period in range(3 * mismatches + 1, 65):
            for command in (
                [folder / "periodicBlock", out, mismatches, period, max(jokers - 2, 1), 100_000, 2],
                [
                    folder / "bestPerSeed",
                    out,
                    out,
                    mismatches,
                    period,
                    period,
                    min(wanted),
                    max(wanted),
                ],
            ):
                left = began + seconds - time.perf_counter()
                subprocess.run(
                    list(map(str, command)), capture_output=True, timeout=left, check=True
                )
            for blocks in Path(out).glob(f"block_*_len_{period}_level_0.txt"):
                jokers = blocks.read_text()[:period].count("0")
            for line in (Path(out) / f"res_{mismatches}.txt").read_text().splitlines():
                length, weight = map(int, line.split()[:2])
                if length in best and weight > best[length][0]:
                    best[length] = weight, time.perf_counter() - began
            if all(best[length][0] >= weight for length, weight in wanted.items()):
                break
    return best


def checked_by(folder, result, length, mismatches):
    seed = result["seed"].translate(str.maketrans("#_", "10"))
    if folder and "," not in seed and length <= 150:
        printed = run([str(folder / "checkSeed128"), str(length), str(mismatches), seed]).output
        assert "The seed can be used" in printed, seed


def lossless(folder, seconds):
    with RECORDS.open() as stream:
        records = {
            (int(one["seeds"]), int(one["length"]), int(one["mismatches"])): int(one["weight"])
            for one in csv.DictReader(stream, delimiter="\t")
        }
    theirs = {}
    for mismatches in {setting[2] for setting in records} if folder else ():
        wanted = {key[1]: weight for key, weight in records.items() if key[::2] == (1, mismatches)}
        for length, (weight, at) in perfseeb(folder, mismatches, wanted, seconds).items():
            theirs[1, length, mismatches] = f"{weight} at {at:.1f} s"
    header(
        "seeds, length, mismatches",
        "record",
        "PerFSeeB",
        "reached in",
        f"after {seconds} s",
        "seed",
    )
    for setting in [*records, *LONG_READS]:
        line = "design --lossless -n {} -l {} --max-mismatches {}".format(*setting)
        reached = ""
        if setting in records:
            quick = gpuseed(f"{line} -w {records[setting]} --time 60")
            reached = f"{quick.seconds:.1f} s" if quick.rows else "not reached"
        (result,) = gpuseed(f"{line} --time {seconds}").rows
        checked_by(folder, result, *setting[1:])
        weight = result["weight"] + (", optimal" if result["optimal"] == "true" else "")
        row(
            setting,
            records.get(setting, ""),
            theirs.get(setting, ""),
            reached,
            weight,
            result["seed"],
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--perfseeb",
        type=Path,
        help="a folder with its periodicBlock, bestPerSeed and checkSeed128, built with -O3",
    )
    parser.add_argument("--seconds", type=int, default=20, help="for each try to pass a record")
    options = parser.parse_args()
    describe_machine()
    worst_cases()
    lossless(options.perfseeb, options.seconds)


if __name__ == "__main__":
    main()
