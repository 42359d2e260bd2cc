import json
from collections import Counter
from itertools import product
from math import prod

import pytest

import gpuseed
from gpuseed import HitRule, Problem
from gpuseed.io.documents import problem_document, problem_from
from support.proteins import BLOSUM62, PAIRS, ncbi_layout, pair_chances

MURPHY15 = "LVIM C A G S T P FY W E D N Q KR H"
MURPHY8 = "LVIMC AG ST P FYW EDNQ KR H"
NESTED = {"@": "murphy15", "%": "murphy8"}


def share_a_group(pair, groups):
    return any(pair[0] in group and pair[1] in group for group in groups.split())


def test_one_column_has_the_published_chances_under_blosum62():
    equal = 0.331689
    for groups, holds, by_chance in [(None, equal, 0.058489), ("diamond", 0.485802, 0.151122)]:
        problem = Problem(alphabet="protein", groups=groups, identity=equal, length=1)
        (row,) = gpuseed.evaluate("#", problem)
        assert (row["sensitivity"], row["selectivity"]) == pytest.approx(
            (holds, by_chance), abs=1e-6
        )
        assert row["weight"] == 1


def test_groups_are_dna_at_another_identity(backend):
    seeds = ["###_#_##", "##_#,#__###"]
    ours = gpuseed.evaluate(seeds, Problem(groups="diamond", identity=0.4), backend=backend)
    as_dna = gpuseed.evaluate(seeds, Problem(identity=0.4 + 0.2306 * 0.6))
    assert ours.sensitivity == pytest.approx(as_dna.sensitivity, abs=1e-5)


@pytest.mark.parametrize("matrix", ["blosum62", "blosum45", "pam30"])
def test_nested_groups_give_the_value_of_brute_force(matrix):
    kinds = Counter()
    for pair, p in pair_chances(0.3, gpuseed.load_matrix(matrix)).items():
        holds = [pair[0] == pair[1], share_a_group(pair, MURPHY15), share_a_group(pair, MURPHY8)]
        kinds["_" + "".join(letter for letter, yes in zip("#@%", holds, strict=True) if yes)] += p
    for seed in ["#@_%", "%%#", "@_@"]:
        expected = sum(
            prod(kinds[kind] for kind in word)
            for word in product(kinds, repeat=6)
            if any(
                all(letter in word[start + at] for at, letter in enumerate(seed))
                for start in range(7 - len(seed))
            )
        )
        problem = Problem(groups=NESTED, matrix=matrix, identity=0.3, length=6)
        assert gpuseed.evaluate(seed, problem).sensitivity[0] == pytest.approx(expected, rel=1e-11)


def test_a_search_and_a_design_with_nested_groups_find_the_best_of_a_plain_list():
    problem = Problem(groups=NESTED, identity=0.4, length=16)
    listed = [
        seed
        for span in range(4, 8)
        for seed in map("".join, product("#@%_", repeat=span))
        if [seed.count(letter) for letter in "#@%"] == [2, 1, 1] and seed == seed.strip("_")
    ]
    best = gpuseed.evaluate(listed, problem).sensitivity.max()
    space = {"weight": (3, 4), "span": (4, 7), "letters": {"@": 1, "%": 1}}
    for found in (
        gpuseed.exhaustive_search(problem, top=1, **space),
        gpuseed.design(problem, evaluations=3000, **space),
    ):
        assert found.sensitivity[0] == pytest.approx(best, rel=1e-12)


def test_a_target_scores_by_the_matrix():
    chances = pair_chances(0.3)
    kept = [pair for pair, score in zip(PAIRS, BLOSUM62.scores, strict=True) if score >= 2]
    expected = 0.3 / sum(chances[pair] for pair in kept)
    problem = Problem(
        alphabet="protein", identity=0.3, length=1, target=gpuseed.Target(min_score=2)
    )
    assert gpuseed.evaluate("#", problem).sensitivity[0] == pytest.approx(expected, rel=1e-11)


def test_groups_may_be_spelled_as_diamond_prints_them():
    spelled = Problem(groups="[a] [kr] [ednq] c, g; h ILVM FYW P ST")
    assert spelled == Problem(groups="diamond") == Problem(groups="Murphy10")
    assert spelled != Problem(groups="murphy8")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--groups 'A KR EDNQK C G H ILVM FYW P ST'", "group 3 ('EDNQK') repeats K"),
        ("--groups 'A KR EDNQ C G ILVM FY P ST'", "leave out H, W"),
        ("--groups 'AX KR EDNQ C G H ILVM FYW P ST'", "group 1 ('AX') has 'X'"),
        ("--groups murphy11", "choose from diamond"),
        ("--groups diamond --groups murphy8", "given twice"),
        ("--groups 1=diamond", "another letter"),
        ("--groups diamond --alphabet dna", "--groups is for proteins"),
        ("--alphabet protein --model nt", "the model is for DNA"),
        ("--alphabet protein --aligner lastz", "is for DNA"),
        ("--alphabet protein --p-transition 0.1", "is for DNA"),
        ("--aligner diamond --alphabet dna", "is for proteins"),
        ("--matrix blosum63", "the built-in ones are"),
        ("--groups diamond --neighbours 11", "each say what a # accepts"),
    ],
)
def test_a_bad_protein_option_is_named(cli, line, message):
    outcome = cli(f"eval k3 {line}")
    assert outcome.code > 0
    assert message in outcome.err


def test_a_problem_is_saved_whole(tmp_path):
    (tmp_path / "mine").write_text(ncbi_layout([2 * score for score in BLOSUM62.scores]))
    for problem in (
        Problem(groups=NESTED, matrix="blosum45", identity=0.5),
        Problem(matrix=gpuseed.load_matrix(tmp_path / "mine"), rule=HitRule(neighbours=9)),
        Problem(aligner="diamond:fast", groups="none"),
    ):
        assert problem_from(json.loads(json.dumps(problem_document(problem)))) == problem


def test_shards_merge_and_other_groups_do_not_resume_them(cli):
    line = "search -w 5 -s 5-12 -p 0.4 -l 30 --groups"
    for shard in (1, 2):
        assert cli(f"{line} diamond --shard {shard}/2 --checkpoint part{shard}").code == 0
    assert cli("merge part1 part2").out == cli(f"{line} diamond").out
    assert cli(f"{line} murphy8 --shard 1/2 --checkpoint part1").code == 1


def test_a_drawing_does_not_list_every_pair():
    drawn = gpuseed.draw_automaton("#_#", Problem(alphabet="protein"))
    assert 'label="AA,RR,NN and 17 more"' in drawn
