"""`gpuseed design` against the published records, beside SpEED and ALeS.

A family that beats the one in the atlas takes its place there.
"""

import argparse
import csv
import json
import math
import re
import statistics
import subprocess
import sys
import time
from pathlib import Path

from common import describe_machine, header, row, run

from gpuseed import Problem, atlas, evaluate

HERE = Path(__file__).parent
ATLAS = HERE.parent / "gpuseed" / "search" / "atlas_families.tsv"
SETTING = ("seeds", "weight", "length", "identity")
RACES = [(4, 11, 64, 0.7), (4, 12, 50, 0.85)]


def read_table(path):
    """By setting."""
    with path.open() as stream:
        entries = csv.DictReader(stream, delimiter="\t")
        return {tuple(json.loads(entry[name]) for name in SETTING): entry for entry in entries}


def keep(setting, result):
    kept = read_table(ATLAS)
    if setting in kept and float(kept[setting]["miss"]) <= result["miss"]:
        return
    values = {name: result[name] for name in ("seed", "sensitivity", "miss", "log10_miss")}
    kept[setting] = dict(zip(SETTING, setting, strict=True)) | values
    with ATLAS.open("w") as stream:
        writer = csv.DictWriter(stream, list(kept[setting]), delimiter="\t", lineterminator="\n")
        writer.writeheader()
        writer.writerows(kept[one] for one in sorted(kept))


def design(setting, seconds, random_seed=0, enough=1):
    """Each gain, with its `seconds`, and the peak memory. It stops above `enough`."""
    arguments = map(str, [*setting, seconds, random_seed, enough])
    done = run([sys.executable, str(HERE / "design_trace.py"), *arguments])
    gains = json.loads(done.output)
    keep(setting, gains[-1])
    return gains, done.megabytes


def time_to(value, gains):
    return next((gain["seconds"] for gain in gains if gain["sensitivity"] >= value), math.inf)


def peers(options, setting, seconds):
    """Each has one thread, so they run side by side. Returns what they printed."""
    members, weight, length, identity = map(str, setting)
    arguments, longest = [weight, members, identity, length], str(setting[2] - 1)
    programs = ([options.speed, *arguments], [options.ales, *arguments, longest])
    commands = [["timeout", str(seconds), *program] for program in programs]
    children = [
        subprocess.Popen(command, stdout=subprocess.PIPE, text=True) for command in commands
    ]
    return [child.communicate()[0] for child in children]


def race(options):
    header("seeds, weight, length, identity", "SpEED", "ALeS", "gpuseed")
    for setting in RACES:
        printed = peers(options, setting, 30)
        theirs = [
            max(
                map(float, re.findall(r"(?i)sensitivity (?:=|is) ([\d.]+)", text)), default=math.nan
            )
            for text in printed
        ]
        row(
            setting,
            *(f"{value:.6f}" for value in (*theirs, design(setting, 30)[0][-1]["sensitivity"])),
        )


def one_evaluation(options):
    """`--speed-timer` is given a family, and prints SpEED's value and its seconds per call."""
    (family,) = atlas(12, seeds=4, identity=0.85, length=50).seed
    members = family.replace("#", "1").replace("_", "0").split(",")
    printed = subprocess.run(
        [options.speed_timer, "50", "0.85", *members], capture_output=True, check=True
    )
    value, theirs = map(float, printed.stdout.split())
    began = time.perf_counter()
    results = evaluate([family] * 2000, Problem(identity=0.85, length=50), threads=1)
    ours = (time.perf_counter() - began) / len(results)
    assert math.isclose(value, results.sensitivity[0], rel_tol=1e-9)
    print(
        f"One evaluation: SpEED {1e3 * theirs:.1f} ms, gpuseed {1e3 * ours:.2f} ms, "
        f"{theirs / ours:.0f}x"
    )


def records(sizes):
    """Four seeds get 30 s and three random seeds. Larger families stop at the record."""
    header(
        "seeds, weight, length, identity",
        "record, %",
        "gpuseed, %",
        "worst run",
        "passed at",
        "memory",
    )
    for setting, record in read_table(HERE / "family_records.tsv").items():
        if setting[0] not in sizes:
            continue
        # A record is rounded, so it counts as passed only beyond its last digit.
        digits = len(record["percent"].split(".")[1])
        value = (float(record["percent"]) + 0.5 * 10**-digits) / 100
        if setting[0] == 4:
            runs = [design(setting, 30, random_seed) for random_seed in range(3)]
        else:
            runs = [design(setting, 600, enough=value)]
        ends = [100 * gains[-1]["sensitivity"] for gains, _ in runs]
        passed = statistics.median(time_to(value, gains) for gains, _ in runs)
        row(
            setting,
            f"{record['percent']} ({record['by']})",
            f"{statistics.median(ends):.5f}",
            f"{min(ends):.5f}",
            f"{passed:.1f} s",
            f"{max(megabytes for _, megabytes in runs):.0f} MB",
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--speed", help="the SpEED program, built with -O3")
    parser.add_argument("--ales", help="the ALeS program, built with -O3")
    parser.add_argument(
        "--speed-timer",
        help="a program LENGTH IDENTITY SEED... around SpEED's MULTIPLE_SENSITIVITY2",
    )
    parser.add_argument(
        "--records", type=int, nargs="*", default=[4, 16, 10], help="the family sizes to try"
    )
    options = parser.parse_args()
    describe_machine()
    if options.speed and options.ales:
        race(options)
    if options.speed_timer:
        one_evaluation(options)
    if options.records:
        records(options.records)


if __name__ == "__main__":
    main()
