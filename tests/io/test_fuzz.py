"""Any file gives a result or our own error. GPUSEED_FUZZ=300 fuzzes each parser for 300 seconds."""

import gzip
import io
import json
import os
import random
import time
import warnings
import zlib
from contextlib import redirect_stderr, redirect_stdout
from functools import cache

import pytest

import gpuseed
from gpuseed import Problem
from gpuseed.cli.main import run
from gpuseed.io.alignments.choice import READERS
from gpuseed.io.seed_lists.choice import INPUT_FORMATS
from support.commands import EXAMPLES, ROOT
from support.proteins import mmseqs2_layout, ncbi_layout

SPLINTERS = [
    *(bytes([code]) for code in b"\0\t\n\r \"#',-.019:;=>@[]_{}\xff"),
    b"9" * 30,
    b"1e999",
    b"NaN",
    b"seed",
    b"\xff\xfe",
]
VALUES = [
    None,
    True,
    -1,
    0,
    1,
    0.5,
    10**30,
    10**400,
    float("nan"),
    "",
    "1",
    "#",
    "\ud800",
    [],
    [[]],
    [1],
    ["1"],
    {},
    {"1": 1},
    {"1": []},
]
HEAD = '{"schema": "gpuseed.model/1", "kind": '
MODELS = [
    (ROOT / "gpuseed/models/presets/nt.json").read_text(),
    HEAD + '"bernoulli", "probabilities": {"1": 0.5, "0": 0.5}, "letters": ["1", "0"]}',
    HEAD + '"markov", "contexts": {"1": {"1": 0.5, "0": 0.5}, "0": {"1": 1}}, "initial": {"1": 1}}',
    HEAD + '"hmm", "initial": [1, 0], "switch": [[0.5, 0.5], [0, 1]], '
    '"emissions": [{"1": 1}, {"0": 1}]}',
    HEAD + '"transducer", "start": "a", "edges": [["a", "1", 2, 1], [2, "0", "a", 1]]}',
    "2\n0 0 0 0 1 0 2 0\n1 0\n 0 1 1 0.1\n 1 1 1 0.2\n 2 1 1 0.7\n",
]
LISTS = [
    "##_#\n# a note\n1T1,111 name\n",
    'title\nname,seed\na,"##,#_#"\n',
    "seed  name\n## x\n",
    "#####\n# a box\n#####\n1101101,11\nk5;RY4\n",
    '"seed" "w"\n"1" "11011" 4\n"2" "10111" 4\n',
    "| # | Seed |\n|--|--|\n| 1 | **11011** |\ntext\n",
    "family,shape\nA,11011\nB,10111\n",
    "0\t1\n11011\t0.5\n",
    "seed  sensitivity  miss  name\n##_#  0.5          0.5   a b\n",
    "##-#:1/1\t0.9843750000000\t[lossless]\t0.015625\n",
    " # Initial Set #\n0 1101\nrasbhari coefficient : 1\n",
    "Generating 1 seeds of weight 3\n10\nseeds:\n1101\nsensitivity = 0.9\n",
    "Length of reads: 9\n1101\t3\n10\t4\t3\t1\t1101\t1101110111011\n",
    "1 A C G T\n0 ACGT\n101\n",
    '{"schema": "gpuseed.results/1", "results": [{"seed": "##", "name": "a"}]}',
]
ALIGNMENTS = [
    "a\ns a.1 0 4 + 9 AC-GT\ns b.1 0 5 + 9 ACTAT\n\n",
    "0 t 1 4 q 1 4 + 9\nACGT\nACAT\n",
    ">a\nAC-T\n>b\nACGT\n",
    ">a\nACGT\n>b\n..A.\n\n>a\nAC\n>c\nAC\n>b\nAT\n",
    "#FormatVersion Mauve1\n> 1:1-4 + a.fa\nACGT\n> 2:1-4 + b.fa\nACAT\n=\n> 2:0-0 +\n--\n=\n",
    "q\tt\t75\tACGT\tACAT\nq\tt\t75\tAC-T\tACAT\n",
    "q\t0\tt\t1\t60\t2M1D2M\t*\t0\t0\t*\t*\tcs:Z::2-a*ga:1\n",
    "q\t9\t0\t6\t+\tt\t9\t0\t5\t1\t1\t60\tcs:Z::2*ga+g=AC\n",
    "@HD\tVN:1\nq\t0\tt\t1\t60\t1S2M1D2M\t*\t0\t0\tTACGT\t*\tMD:Z:2^A1C0\n",
    "q\t256\tt\t1\t60\t5S5N\t*\t0\t0\tAC=GT\t*\tMD:Z:2^A1C0\tCG:B:I,32,18,17,32\n",
    "q\t9\t0\t6\t+\tt\t9\t0\t5\t1\t1\t0\ttp:A:S\tcs:Z:=AC*ga+g=AC\n",
    "a\ns a 0 4 + 9 ACGT\nr a 0 4 repeat\ns b 0 4 + 9 ACAT\n",
    "CLUSTAL W\n\na --GTAC 4\nb ACGT-C 5\n    **\n\na GT\nb G-\n",
    ">a\nGATTCAGGCTAACGTTAGCCATGGATCAAGTCCG\n>b\nATTCAGGCTAACGTTAGCCATGGATCAAGTCCGA\n",
    "q\tt\t95.0\t40\t2\t0\t1\t40\t1\t40\t1e-15\t63.9\t10GA19A-9\n",
]
PROTEIN_ALIGNMENTS = [
    ">a\nMKV-LEW\n>b\nMRXILE*\n>c\nMKV-LDW\n",
    "#A3M\n>ss_pred\nCCHH\n>a\nMKVL\n>b\nMKeeV-\n>c\nM.RVL\n",
    "# STOCKHOLM 1.0\na/1-5 MK.V\nb/2-7 MRiV\n#=GC RF xx.x\n\na/1-5 LE\nb/2-7 L-\n//\n",
    "qseqid\tqaln\ttaln\nq\tMKVL-EW\tMRVLIEF\n",
    "# STOCKHOLM 1.0\na MKww.VLE\nb -RiiiVL-\n//\n",
    ">a\nMKw.VLE\n>b\n-RiiVL-\n",
    "MUSCLE (3.8) multiple sequence alignment\n\na MKV-LE\nb MRVILE\nc --VILD\n  :* \n",
]


def use_alphabet(path):
    alphabet = gpuseed.load_alphabet(path)
    model = gpuseed.Model.bernoulli(probabilities={alphabet.letters[0]: 1})
    return gpuseed.evaluate(
        "".join(alphabet.seed_letters), Problem(model=model, alphabet=alphabet, length=8)
    )


def saved_search(folder):
    gpuseed.exhaustive_search(weight=3, span=(3, 5), checkpoint=folder)
    (folder / "checkpoint.backup.json").unlink()
    return [(folder / "checkpoint.json").read_text()]


def one_of(path, choices):
    """The same for the same file, so that a failure can be repeated."""
    return choices[zlib.crc32(path.read_bytes()) % len(choices)]


def use_list(path):
    options = [{}] * 12 + [{"format": name} for name in INPUT_FORMATS]
    options += [{"column": 2}, {"column": "seed"}, {"as_family": True}, {"notation": "yass"}]
    seeds = gpuseed.read_seeds(path, **one_of(path, options))
    gpuseed.save_results(gpuseed.rank(seeds, Problem(length=12), max_states=9999), path, "csv")


def use_protein_list(path):
    problem = Problem(alphabet="protein", length=6)
    gpuseed.rank(gpuseed.read_seeds(path, **one_of(path, [{}, {"format": "last"}])), problem)


def use_real_bases(path):
    rule = gpuseed.HitRule(minimizer=2, sequences=one_of(path, ["hashed", "hpc", "sorted"]))
    gpuseed.observe(_short_words(rule), gpuseed.read_alignments(path))


@cache
def _short_words(rule):
    return gpuseed.evaluate("##", Problem(length=3, p_indel=0.1, rule=rule), estimate=1)


def use_alignments(path):
    options = [{}] * 8 + [{"species": ("a", "b")}] * 4 + [{"format": name} for name in READERS]
    gpuseed.train(gpuseed.read_alignments(path, **one_of(path, options)), "bernoulli")


def use_protein_alignments(path):
    options = [{}] * 8 + [{"species": ("a", "b")}] * 4 + [{"format": name} for name in READERS]
    alignments = gpuseed.read_alignments(path, alphabet="protein", **one_of(path, options))
    gpuseed.train(alignments, "bernoulli")


def use_matrix(path):
    gpuseed.evaluate("##", Problem(matrix=gpuseed.load_matrix(path), length=4))


def use_command_line(path):
    """Usage errors count as refusals. An internal fault is told by its request for a report."""
    words = path.read_text("latin-1").replace("\0", "").split()
    with redirect_stderr(io.StringIO()) as errors, redirect_stdout(io.TextIOWrapper(io.BytesIO())):
        code = run(["eval", *words, "--max-states", "999", "-o", os.devnull])
    assert "Traceback" not in errors.getvalue(), errors.getvalue()
    if code:
        raise gpuseed.GpuseedError


PARSERS = {
    "seeds": (
        ["##_#,1T1", "lastz", "k5,half3"],
        lambda path: gpuseed.evaluate(path.read_text("latin-1"), Problem(length=12)),
    ),
    "lists": (LISTS, use_list),
    "protein lists": (
        ["1 A C D E F G H I K L M N P Q R S T V W Y\n2 ILMV FWY ACGHP KRST DENQ*\n121\n2211\n"],
        use_protein_list,
    ),
    "options": (
        [
            "11 -l 1:9:2,4 -p 0.5:0.9:0.2 --hits 2",
            "1T1 -l 9 --letter-scores #=2,1,-1 --threshold 3 --step 2 --coverage 1",
            "k3 -l 9 --min-score 1 --scores 1,0,-1 --max-mismatches 2 --p-transition 0.1",
            "k4 -l 9 --syncmer 2,3:1 --hit-distance 1-3,4 --phase 0,any --step 2:4:2 --hits 1-2",
            "1%1 -l 9 --groups murphy15 --groups %=LVIMC,AGSTP,FYW,EDNQKRH --matrix blosum45",
        ],
        use_command_line,
    ),
    "models": (
        MODELS,
        lambda path: gpuseed.evaluate("#@", Problem(model=gpuseed.load_model(path), length=8)),
    ),
    "alphabets": ([(EXAMPLES / "protein-alphabet.json").read_text()], use_alphabet),
    "targets": (
        [(EXAMPLES / "codons-target.json").read_text()],
        lambda path: gpuseed.evaluate(
            "##", Problem(target=gpuseed.Target(automaton=gpuseed.load_automaton(path)))
        ),
    ),
    "alignments": (ALIGNMENTS, use_alignments),
    "real bases": (ALIGNMENTS, use_real_bases),
    "protein alignments": (PROTEIN_ALIGNMENTS, use_protein_alignments),
    "matrices": ([ncbi_layout(), mmseqs2_layout()], use_matrix),
    "checkpoints": (None, lambda path: gpuseed.merge([path.parent])),
}


def with_another_value(node, source):
    if not node or not isinstance(node, dict | list) or source.random() < 0.15:
        return source.choice(VALUES)
    key = source.choice(list(node) if isinstance(node, dict) else range(len(node)))
    node[key] = with_another_value(node[key], source)
    return node


def mutated(text, source):
    if text.startswith("{") and source.random() < 0.7:
        return json.dumps(with_another_value(json.loads(text), source)).encode()
    data = bytearray(text.encode())
    for _ in range(source.randint(1, 3)):
        at, other = source.randint(0, len(data)), source.randint(0, len(data))
        data[at : at + source.choice([0, 1, 1, 5, 999])] = source.choice(
            [b"", data[other : other + 9], *SPLINTERS]
        )
    return (
        gzip.compress(data)[: source.choice([20, None])] if source.random() < 0.05 else bytes(data)
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", PARSERS)
def test_damaged_input_gives_a_result_or_our_own_error(tmp_path, name):
    samples, use = PARSERS[name]
    samples, path, source = (
        samples or saved_search(tmp_path),
        tmp_path / "checkpoint.json",
        random.Random(0),
    )
    end, tried, refused = time.monotonic() + float(os.environ.get("GPUSEED_FUZZ", 0)), 0, 0
    while (tried := tried + 1) <= 600 or time.monotonic() < end:
        path.write_bytes(data := mutated(source.choice(samples), source))
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", gpuseed.GpuseedWarning)
                use(path)
        except gpuseed.GpuseedError:
            refused += 1
        except Exception as error:
            raise AssertionError(f"on {data[:2000]!r}") from error
    print(f"{name}: {tried - 1:,} inputs, {refused:,} refused")
    assert 0 < refused < tried - 1
