"""Seeds designed on one half of a genome, against LASTZ's default seed on the other half."""

import argparse
import gzip
import lzma
import tempfile
from pathlib import Path

from common import describe_machine, gpuseed, header, row, run


def first_sequence(path):
    opener = {".gz": gzip.open, ".xz": lzma.open}.get(Path(path).suffix, open)
    with opener(path, "rt") as stream:
        return "".join(stream.read().split(">")[1].split("\n")[1:])


def lastz(folder, half, options):
    return run(["lastz", folder / f"{half}.fa", folder / "other.fa", "--nogapped", *options])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("genome", help="a FASTA file; its first sequence is halved")
    parser.add_argument("other", help="the genome to align it with")
    options = parser.parse_args()
    describe_machine()
    with tempfile.TemporaryDirectory() as name:
        folder, genome = Path(name), first_sequence(options.genome)
        middle = len(genome) // 2
        for part, bases in (
            ("train", genome[:middle]),
            ("test", genome[middle:]),
            ("other", first_sequence(options.other)),
        ):
            (folder / f"{part}.fa").write_text(f">{part}\n{bases}\n")
        # LAST makes the alignments, so that they favour none of the seeds compared.
        for half in ("train", "test"):
            run(["lastdb", folder / "db", folder / f"{half}.fa"])
            (folder / f"{half}.maf").write_text(
                run(["lastal", "--split", folder / "db", folder / "other.fa"]).output
            )
        gpuseed(f"train {folder}/train.maf -o {folder}/model.json")
        model = f"--model {folder}/model.json"
        seeds = {
            "LASTZ's default": gpuseed("eval lastz"),
            "spaced": gpuseed(f"search -w 12 -s 12-20 {model}"),
            "subset": gpuseed(f"design -w 12 --transitions 2 -s 13-22 --evaluations 4000 {model}"),
        }
        header(
            "",
            "seed",
            "predicted",
            "observed",
            "gapless alignments",
            "bases covered",
            "LASTZ's time",
        )
        for label, found in seeds.items():
            seed = found.rows[0]["seed"]
            (rates,) = gpuseed(f"eval '{seed}' {model} --alignments {folder}/test.maf").rows
            flags = gpuseed(f"convert '{seed}' --to lastz").output.split()
            aligned, covered = (
                lastz(folder, "test", [*flags, "--format=general-:zstart1,end1"]),
                bytearray(len(genome)),
            )
            for start, end in (map(int, line.split()) for line in aligned.output.splitlines()):
                covered[start:end] = b"\1" * (end - start)
            shares = (f"{float(rates[column]):.4f}" for column in ("sensitivity", "observed"))
            row(
                label,
                f"`{seed}`",
                *shares,
                f"{len(aligned.output.splitlines()):,}",
                f"{covered.count(1):,}",
                f"{aligned.seconds:.1f} s",
            )


if __name__ == "__main__":
    main()
