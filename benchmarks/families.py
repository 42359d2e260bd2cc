"""`gpuseed design` beside SpEED and ALeS, and against the published records.

The best family found for each setting is kept in families.tsv.
"""

import argparse
import math
import re
import subprocess
import tempfile
import time
from pathlib import Path

from common import describe_machine, gpuseed, header, row

from gpuseed import Model, Problem, evaluate

KEPT = Path(__file__).with_name("families.tsv")
RACES = [(4, 11, 64, 0.7), (4, 12, 50, 0.85)]
# (members, weight, length, identity): the record in percent, its holder, and our time limit.
# From Table 1 of Hahn et al. 2016 (PLoS Comput Biol 12(10):e1005107) and the README of ALeS.
RECORDS = {
    (4, 10, 50, 0.75): ("90.968", "ALeS", 300),
    (4, 11, 50, 0.75): ("83.4728", "AcoSeeD", 300),
    (4, 12, 50, 0.8): ("90.6648", "rasbhari", 300),
    (4, 16, 50, 0.85): ("84.9829", "AcoSeeD", 300),
    (4, 18, 50, 0.85): ("73.27", "AcoSeeD", 300),
    (16, 11, 64, 0.7): ("93.4653", "rasbhari", 1200),
    (10, 22, 50, 0.85): ("60.9919", "rasbhari", 1200),
}


def design(setting, options):
    run = gpuseed("design -n {} -w {} -l {} -p {} ".format(*setting) + options)
    (result,) = run.rows
    lines = KEPT.read_text().splitlines()[1:] if KEPT.exists() else []
    kept = {tuple(fields[:4]): fields[4:] for fields in map(str.split, lines)}
    key = tuple(map(str, setting))
    if float(result["sensitivity"]) > float(kept.get(key, [0])[0]):
        kept[key] = [result["sensitivity"], result["seed"]]
    table = [("seeds", "weight", "length", "identity", "sensitivity", "family")]
    KEPT.write_text(
        "".join("\t".join(fields) + "\n" for fields in table + [(*k, *v) for k, v in kept.items()])
    )
    return float(result["sensitivity"]), result["seed"], run.megabytes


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
        row(setting, *(f"{value:.6f}" for value in (*theirs, design(setting, "--time 30")[0])))


def one_evaluation(options):
    """`--speed-timer` is given a family, and prints SpEED's value and its seconds per call."""
    family = next(
        line.split()[5]
        for line in KEPT.read_text().splitlines()
        if line.startswith("4\t12\t50\t0.85")
    )
    members = family.replace("#", "1").replace("_", "0").split(",")
    printed = subprocess.run(
        [options.speed_timer, "50", "0.85", *members], capture_output=True, check=True
    )
    value, theirs = map(float, printed.stdout.split())
    began = time.perf_counter()
    results = evaluate([family] * 2000, Problem(model=Model.bernoulli(0.85), length=50), threads=1)
    ours = (time.perf_counter() - began) / len(results)
    assert math.isclose(value, results.sensitivity[0], rel_tol=1e-9)
    print(
        f"One evaluation: SpEED {1e3 * theirs:.1f} ms, gpuseed {1e3 * ours:.2f} ms, "
        f"{theirs / ours:.0f}x"
    )


def records(settings):
    """A search is resumed from its checkpoint until it passes the record or its time is up."""
    header("seeds, weight, length, identity", "record, %", "gpuseed, %", "time", "memory")
    for setting in settings:
        record, holder, limit = RECORDS[setting]
        with tempfile.TemporaryDirectory() as folder:
            peak = 0
            for seconds in range(limit // 20, limit + 1, limit // 20):
                value, _, megabytes = design(setting, f"--time {seconds} --checkpoint {folder}")
                peak = max(peak, megabytes)
                if 100 * value >= float(record):
                    break
        row(setting, f"{record} ({holder})", f"{100 * value:.5f}", f"{seconds} s", f"{peak:.0f} MB")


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
        records([setting for size in options.records for setting in RECORDS if setting[0] == size])


if __name__ == "__main__":
    main()
