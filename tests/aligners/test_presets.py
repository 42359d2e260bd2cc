import csv
import json
import shlex
from dataclasses import replace

import numpy as np
import pytest
from programs import homologues, share_found

import gpuseed
from gpuseed import HitRule, Problem
from gpuseed.io.documents import problem_document, problem_from
from support.commands import EXAMPLES, ROOT, needs, output


def test_each_preset_is_what_its_listed_options_say(cli):
    rows = cli("aligners").rows
    assert [row["name"] for row in rows] == list(gpuseed.presets())
    for row in rows:
        common = "-l 120 -p 0.93 --estimate --samples 200"
        (by_name,) = cli(f"eval --aligner {row['name']} {common}").rows
        (spelled,) = cli(f"eval {row['options']} {common}").rows
        assert [by_name[key] for key in ("seed", "miss")] == [
            spelled[key] for key in ("seed", "miss")
        ]
        assert row["leaves_out"]


def test_no_real_program_found_more_than_an_upper_bound(cli):
    """In the benchmark's gapless cells, which have 2,000 or 10,000 pairs."""
    is_bound = {row["name"]: row["upper_bound"] == "true" for row in cli("aligners").rows}
    lines = (ROOT / "benchmarks" / "aligners.tsv").read_text().splitlines()
    cells = [cell for cell in csv.DictReader(lines, delimiter="\t") if cell["p_indel"] == "0.0"]
    exceeded = {
        cell["preset"]
        for cell in cells
        if float(cell["found_with_filters"]) > float(cell["predicted"]) + 0.02
    }
    assert "diamond:faster" in exceeded
    assert [name for name in exceeded if is_bound[name]] == []


@needs("minimap2")
@pytest.mark.parametrize("preset", ["sr", "map-ont"])
def test_a_preset_that_finds_more_in_pairs_is_no_upper_bound(cli, tmp_path, preset):
    problem = Problem(aligner=f"minimap2:{preset}", length=100, identity=0.9)
    pairs = list(homologues(problem, 2000, np.random.default_rng(0)))
    other_strand = str.maketrans("ACGT", "TGCA")
    files = {"fragments.fa": "", "1.fa": "", "2.fa": ""}
    for at, ((left, first), (right, second)) in enumerate(
        zip(pairs[::2], pairs[1::2], strict=True)
    ):
        files["fragments.fa"] += f">{at}\n{left}{right}\n"
        files["1.fa"] += f">{at}/1\n{first}\n"
        files["2.fa"] += f">{at}/2\n{second[::-1].translate(other_strand)}\n"
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    mapped = {line.split()[0] for line in output("minimap2", "-x", preset, *files).splitlines()}
    (predicted,) = gpuseed.evaluate(problem=problem).sensitivity
    (row,) = (row for row in cli("aligners minimap2").rows if row["name"] == problem.aligner)
    assert (row["upper_bound"] == "true") == (len(mapped) / len(pairs) < predicted + 0.04)


def test_each_tool_can_express_its_own_presets():
    for preset in gpuseed.presets().values():
        assert str(gpuseed.convert(preset.seed, preset.tool, rule=preset.rule))


def test_each_named_seed_points_to_options_that_work(cli):
    for name, seed in gpuseed.named_seeds().items():
        if seed.options:
            outcome = cli(f"eval {name} {seed.options} -p 0.7 -l 64 --estimate --samples 9")
            assert (outcome.code, outcome.err) == (0, "")
    assert "--aligner blastn:dc-megablast" in cli("eval dc-megablast").err


def test_given_options_and_seeds_override_a_preset(cli):
    def miss(line):
        return cli(f"eval {line} -l 100 -p 0.9").column("miss")

    assert miss("k12 --aligner dc-megablast --hit-window 30") == miss("k12 --hit-window 30")
    assert miss("--aligner lastz --tolerate-transitions 0 --step 5") == miss(
        "lastz --step 5 --phase any"
    )
    assert miss("--aligner minimap2 --sequences none --hits 1") == miss(
        "k15 --minimizer 10 --coverage 40"
    )
    assert miss("--aligner dc-megablast --hits 1") == miss("dc-megablast")
    assert miss("--aligner sourmash --syncmer 28") == miss("k31 --syncmer 28")
    assert "one contiguous seed" in cli("eval 11011 --aligner sourmash").err
    assert "one contiguous seed" in cli(f"rank {EXAMPLES / 'seeds.csv'} --aligner sourmash").err


def test_a_rule_overrides_a_preset_in_python_too():
    usual = Problem(aligner="minimap2").rule
    assert Problem(aligner="minimap2", rule=HitRule(minimizer=5)).rule == replace(
        usual, minimizer=5
    )
    one_hit = Problem(aligner="minimap2", rule=HitRule(hits=1))
    assert one_hit.rule == replace(usual, hits=1) == replace(one_hit, length=9).rule
    plain = Problem(aligner="kraken2", rule=HitRule(hits=1, minimizer=None, sequences=None))
    assert problem_from(problem_document(plain)) == plain


def test_several_aligners_give_a_row_each_and_only_estimates_are_marked(cli):
    line = "eval --aligner dc-megablast --aligner minimap2:sr --aligner sourmash -p 0.8,0.9"
    rows = cli(line).rows
    assert [row["aligner"] for row in rows[::2]] == [
        "blastn:dc-megablast",
        "minimap2:sr",
        "sourmash",
    ]
    assert [row["estimate"] for row in rows[1::2]] == ["false", "true", "false"]
    assert float(rows[0]["sensitivity"]) == float(rows[0]["low"]) == pytest.approx(0.3681861116299)
    saved = json.loads(cli(f"{line} --format json").out)
    assert saved["problems"][2]["aligner"] == "minimap2:sr"


def test_a_problem_takes_its_rule_and_its_seed_from_its_aligner():
    problem = Problem(aligner="BLASTN:dc-megablast", identity=0.8)
    assert repr(problem) == "Problem(identity=0.8, length=64, aligner='blastn:dc-megablast')"
    assert problem.rule == HitRule(hit_window=40)
    assert gpuseed.evaluate(problem=problem).seed == ["#_##_##__#_##_##_#"]
    with pytest.raises(gpuseed.InputError, match="give seeds, or a problem with an aligner"):
        gpuseed.evaluate()


@pytest.mark.parametrize(
    ("name", "listed", "left_out"),
    [("minimap2:ont", "minimap2:map-ont", "skani"), ("bwa", "skani", "bwa:")],
)
def test_an_unknown_preset_lists_the_known_ones(cli, name, listed, left_out):
    outcome = cli(f"eval --aligner {name}")
    assert (outcome.code, listed in outcome.err, left_out in outcome.err) == (2, True, False)


@pytest.mark.parametrize(
    ("line", "count"),
    [
        ("search -w 11 -s 11-21 --aligner dc-megablast", 7),
        ("search -w 13-17 --aligner minimap2 --samples 99", 5),
        ("search -w 13-15 --aligner sourmash --pareto", 3),
        ("search -w 24 --aligner kraken2 --samples 99", 8),
        ("search -w 3 -s 31-40 --aligner lastz --top 99 --tolerate-transitions 0", 15),
        ("design -w 11-12 --aligner dc-megablast", 2),
        ("design -w 4 -s 29-40 --aligner lastz --tolerate-transitions 0 -l 33 --evaluations 3", 1),
    ],
)
def test_searches_keep_to_the_seeds_that_the_tool_accepts(cli, monkeypatch, line, count):
    if "lastz" in line:  # Spans at the tool's limit have automata that are too large for a test.
        line += " --estimate --samples 64"
    rows = cli(line).rows
    assert len(rows) == count
    for row in rows:
        preset = gpuseed.presets()[row["aligner"]]
        assert str(gpuseed.convert(row["seed"], preset.tool, rule=preset.rule))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("search -w 11 -s 12-14 --aligner minimap2", "one contiguous seed"),
        ("search -w 30 --aligner minimap2", "k must be 1 to 28"),
        (
            "search -w 9 --transitions 2 --aligner mmseqs2:nucleotide",
            "no letter for the transition",
        ),
        ("design -n 2 -w 9 --aligner lastz", "only one seed"),
        ("design -n 2 -w 11 --aligner blastn", "no family"),
        ("rank - --aligner lastz --aligner yass", "only in eval and plot"),
    ],
)
def test_a_search_that_the_tool_cannot_use_is_refused(cli, line, message):
    outcome = cli(line)
    assert (outcome.code > 0, message in outcome.err) == (True, True), outcome.err


@pytest.mark.parametrize(
    ("line", "printed"),
    [
        ("k17 --minimizer 8 --to minimap2", "-k 17 -w 8"),
        (
            "k17 --minimizer 8 --hits 2 --coverage 30 --sequences hpc --to minimap2",
            "-k 17 -w 8 -H -n 2 -m 30",
        ),
        ("k21 --scaled 100 --to sourmash", "-p k=21,scaled=100"),
        ("k15 --scaled 70 --hits 4 --to skani", "-k 15 -c 70"),
        ("k20 --syncmer 16:3 --to strobealign", "-k 20 -s 16"),
        (
            "kraken2 --minimizer 5 --to kraken2-build",
            "--kmer-len 35 --minimizer-len 31 --minimizer-spaces 7",
        ),
        ("k12 --hit-distance 12-30 --to lastz", "--seed=111111111111 --notransition --twins=0..18"),
    ],
)
def test_convert_writes_each_tools_options(cli, line, printed):
    assert cli(f"convert {line}").out == printed + "\n"


@pytest.mark.parametrize(
    "line",
    [
        "k20 --syncmer 16:2 --to strobealign",
        "k17 --scaled 4 --to minimap2",
        "k11 --hits 2 --to blastn",
        "patternhunter --to blastn",
        "k11 --hit-window 40 --to lastz",
        "k11 --step 4 --phase 1 --to lastz",
        "patternhunter --to kraken2",
    ],
)
def test_convert_refuses_what_a_tool_cannot_express(cli, line):
    assert "cannot use" in cli(f"convert {line}").err


def real(program, aligner, length, identity, p_indel=0):
    problem = Problem(aligner=aligner, length=length, identity=identity, p_indel=p_indel)
    return pytest.param(problem, marks=needs(program), id=f"{aligner}, {p_indel} indels")


@pytest.mark.slow
@pytest.mark.parametrize(
    "problem",
    [
        real("minimap2", "minimap2:map-ont", 200, 0.9),
        real("minimap2", "minimap2:map-ont", 200, 0.87, p_indel=0.08),
        real("minimap2", "minimap2:map-pb", 200, 0.9, p_indel=0.05),
        real("minimap2", "minimap2:sr", 100, 0.93),
        real("blastn", "blastn:megablast", 64, 0.93),
        real("blastn", "blastn:dc-megablast", 64, 0.8),
        real("lastz", "lastz:yasra90", 64, 0.89),
        real("kraken2", "kraken2", 100, 0.92),
        real("diamond", "diamond:default", 100, 0.5),
        real("diamond", "diamond:fast", 30, 0.75),
    ],
)
def test_the_real_program_finds_the_share_that_we_predict(problem):
    pairs = list(homologues(problem, 15_000, np.random.default_rng(1)))
    (predicted,) = gpuseed.evaluate(problem=problem).sensitivity
    assert share_found(problem, pairs) == pytest.approx(predicted, abs=0.02)


@pytest.mark.parametrize(
    ("seed", "rule", "tool", "command"),
    [
        pytest.param(
            "k13",
            HitRule(minimizer=7, hits=2, coverage=30, sequences="hashed"),
            "minimap2",
            "minimap2 {} references.fa reads.fa",
            marks=needs("minimap2"),
        ),
        pytest.param(
            "###_##_##_##_###,#####_##_##_##_#",
            HitRule(hit_window=25),
            "blastn",
            "blastn {} -subject references.fa -query reads.fa -dust no -strand plus -evalue 1e6 "
            "-outfmt '6 qseqid sseqid'",
            marks=needs("blastn"),
        ),
        pytest.param(
            "###_##_#_####",
            HitRule(hit_distance=(8, 20)),
            "lastz",
            "lastz references.fa[multiple] reads.fa {} --strand=plus --nogfextend --nogapped "
            "--format=general-:name2,name1",
            marks=needs("lastz"),
        ),
    ],
)
def test_the_real_program_follows_a_converted_rule(
    tmp_path, monkeypatch, seed, rule, tool, command
):
    monkeypatch.chdir(tmp_path)
    problem = Problem(identity=0.85, length=70, rule=rule)
    pairs = list(homologues(problem, 1500, np.random.default_rng(0)))
    for side, name in enumerate(["references", "reads"]):
        records = (f">{name}_{at}\n{pair[side]}\n" for at, pair in enumerate(pairs))
        (tmp_path / f"{name}.fa").write_text("".join(records))
    lines = output(
        *shlex.split(command.format(gpuseed.convert(seed, tool, rule=rule)))
    ).splitlines()
    found = set()
    for read, *rest in map(str.split, lines):
        if read.replace("reads", "references") in rest:
            found.add(read)
    assert len(found) / len(pairs) == pytest.approx(
        gpuseed.evaluate(seed, problem).sensitivity[0], abs=0.04
    )


def test_a_plot_has_a_curve_for_each_aligner_and_window():
    pytest.importorskip("matplotlib")

    def labels(seeds, problems):
        figure = gpuseed.plot(gpuseed.evaluate(seeds, problems, estimate=99))
        return [text.get_text() for text in figure.axes[0].get_legend().get_texts()]

    tools = [Problem(aligner=name, identity=p) for name in ("lastz", "skani") for p in (0.8, 0.9)]
    assert labels(None, tools) == ["lastz", "skani"]
    windows = [Problem(length=n, rule=HitRule(minimizer=w)) for w in (2, 5) for n in (20, 30, 40)]
    assert labels("k3", windows) == ["###  minimizer 2", "###  minimizer 5"]
    gaps = [Problem(identity=p, p_indel=g) for p in (0.7, 0.8) for g in (0, 0.03, 0.06)]
    assert labels("k3", gaps) == ["###  identity 0.7", "###  identity 0.8"]
