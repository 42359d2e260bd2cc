"""Simulated homologues, and which of them each real aligner finds. The tests use this too."""

import json
import subprocess
import tempfile
from pathlib import Path

import numpy as np

import gpuseed

FLANK = 100
# Debian's minimap2 is older than these, so they are run as map-ont with their -k, -w, -n and -m.
LATER_PRESETS = ("map-iclr", "lr:hq", "lr:hqae", "splice:sr")
LASTZ_OPTIONS = {
    "lastz": [],
    "lastz:14of22": ["--seed=14of22"],
    "lastz:notransition": ["--notransition"],
    "lastz:yasra90": ["--yasra90"],
}
# With more pairs in a run, chance hits between them would take most of the time.
PAIRS_IN_A_RUN = {"blastn:blastn-short": 100, "blastn:blastn": 1000, "blastn:dc-megablast": 2500}


def homologues(problem, count, random):
    """(reference, read) pairs. A reference runs on past both ends of its read.

    Half of the mismatches are transitions, and half of the gaps insertions.
    """
    gap = problem.model.p_indel
    other = max(1 - problem.identity - gap, 0)
    shares = [problem.identity, other / 4, other / 2, other / 4, gap / 2, gap / 2]
    letters = np.frombuffer(b"ACGT", dtype=np.uint8)
    for _ in range(count):
        # 1 to 3 change a base's number in ACGT, 4 is an insertion, and 5 a deletion.
        kinds = random.choice(6, problem.length, p=shares)
        bases = random.integers(4, size=problem.length)
        before = random.integers(4, size=FLANK)
        after = random.integers(4, size=FLANK + random.integers(20))  # So that phases vary.
        reference = np.concatenate([before, bases[kinds != 4], after])
        read = np.where(kinds < 4, bases ^ kinds, bases)[kinds != 5]
        yield letters[reference].tobytes().decode(), letters[read].tobytes().decode()


def _rows(folder, *command):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
    return [line.split("\t") for line in done.stdout.splitlines()]


def _number(name):
    return int(name.partition("|")[0].partition("_")[2])


def _on_own_diagonal(alignments, problem):
    """Of (read, reference, diagonal). Short seeds also hit elsewhere by chance."""
    drift = 3 * problem.model.p_indel * problem.length
    return {
        _number(read)
        for read, reference, diagonal in alignments
        if _number(read) == _number(reference) and abs(diagonal - FLANK) <= drift
    }


def _minimap2(folder, problem, filters):
    preset = gpuseed.presets()[problem.aligner]
    name = preset.name.partition(":")[2]
    options = ["-x", name]
    if name in LATER_PRESETS:
        ((_, options),) = gpuseed.convert(preset.seed, "minimap2", rule=preset.rule).commands
    rows = _rows(folder, "minimap2", "-t", "2", *options, "references.fa", "reads.fa")
    return {_number(row[0]) for row in rows if _number(row[0]) == _number(row[5])}


def _blastn(folder, problem, filters):
    _rows(folder, "makeblastdb", "-in", "references.fa", "-dbtype", "nucl", "-out", "db")
    options = ["-task", problem.aligner.partition(":")[2], "-strand", "plus"]
    if not filters:
        options += ["-dust", "no", "-evalue", "1e9", "-ungapped", "-max_target_seqs", "100000"]
    table = ["-outfmt", "6 qseqid sseqid qstart sstart"]
    rows = _rows(folder, "blastn", "-db", "db", "-query", "reads.fa", *options, *table)
    return _on_own_diagonal([(q, s, int(b) - int(a)) for q, s, a, b in rows], problem)


def _lastz(folder, problem, filters):
    options = LASTZ_OPTIONS[problem.aligner]
    if not filters:
        preset = gpuseed.presets()[problem.aligner]
        ((_, options),) = gpuseed.convert(preset.seed, "lastz", rule=preset.rule).commands
        options = [*options, "--nogfextend", "--nogapped"]
    table = ["--strand=plus", "--format=general-:name2,name1,zstart2,zstart1"]
    rows = _rows(folder, "lastz", "references.fa[multiple]", "reads.fa", *options, *table)
    return _on_own_diagonal([(q, s, int(b) - int(a)) for q, s, a, b in rows], problem)


def _kraken2(folder, problem, filters):
    """All the references are one species."""
    taxonomy = folder / "db" / "taxonomy"
    taxonomy.mkdir(parents=True)
    (taxonomy / "nodes.dmp").write_text("1\t|\t1\t|\tno rank\t|\n2\t|\t1\t|\tspecies\t|\n")
    names = [f"{number}\t|\t{number}\t|\t\t|\tscientific name\t|\n" for number in (1, 2)]
    (taxonomy / "names.dmp").write_text("".join(names))
    lines = (folder / "references.fa").read_text().splitlines()
    labelled = [f"{line}|kraken:taxid|2" if line[0] == ">" else line for line in lines]
    (folder / "species.fa").write_text("\n".join(labelled) + "\n")
    _rows(folder, "kraken2-build", "--db", "db", "--add-to-library", "species.fa", "--no-masking")
    _rows(folder, "kraken2-build", "--db", "db", "--build")
    rows = _rows(folder, "kraken2", "--db", "db", "reads.fa")
    return {_number(row[1]) for row in rows if row[0] == "C"}


def _sourmash(folder, problem, filters):
    sketches = []
    for name in ("references", "reads"):
        _rows(folder, "sourmash", "sketch", "dna", "--singleton", f"{name}.fa", "-o", f"{name}.sig")
        records = json.loads((folder / f"{name}.sig").read_text())
        sketches.append({_number(one["name"]): one["signatures"][0]["mins"] for one in records})
    references, reads = sketches
    return {at for at, hashes in reads.items() if set(hashes) & set(references.get(at, ()))}


RUNNERS = {
    "minimap2": _minimap2,
    "blastn": _blastn,
    "lastz": _lastz,
    "kraken2": _kraken2,
    "sourmash": _sourmash,
}


def share_found(problem, pairs, filters=False):
    """By the real program that the problem names.

    Without `filters`, BLASTN and LASTZ report every seed hit. The others always run as they come.
    """
    runner = RUNNERS[problem.aligner.partition(":")[0]]
    size = PAIRS_IN_A_RUN.get(problem.aligner, 10_000)
    found = 0
    for first in range(0, len(pairs), size):
        with tempfile.TemporaryDirectory() as name:
            # For overlaps, minimap2 needs a read's name to sort before its reference's.
            for side, file, prefix in ((0, "references.fa", "reference"), (1, "reads.fa", "read")):
                part = enumerate(pairs[first : first + size])
                text = "".join(f">{prefix}_{at}\n{pair[side]}\n" for at, pair in part)
                (Path(name) / file).write_text(text)
            found += len(runner(Path(name), problem, filters))
    return found / len(pairs)
