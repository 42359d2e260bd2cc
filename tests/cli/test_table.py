import os
import shlex
import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gpuseed.cli.table import fitted_table
from support import manual
from support.commands import GPUSEED, process

ONT = "eval --aligner minimap2:map-ont -l 200 -p 0.9 --samples 500"
MEMBERS = ["###_#_##_##_###", "###__#_##___#_#_###", "###__#___#_#___##_###", "####___#__#___###"]


def cells(line):
    """The width on a terminal, found without the code under test."""
    wide = sum(unicodedata.east_asian_width(letter) in "WF" for letter in line)
    return len(line) + wide - sum(bool(unicodedata.combining(letter)) for letter in line)


def on_a_terminal(line, width, **environment):
    command = shlex.join([str(GPUSEED), *line.split()])
    return manual.on_a_terminal(command, width=width, **environment).splitlines()


def headings(columns, width, keep=()):
    return fitted_table(columns, width, keep).splitlines()[0].split()


@pytest.mark.parametrize("width", [40, 60, 80])
@pytest.mark.parametrize("line", [ONT, "aligners", "seeds", "doctor", "atlas -n 4 -w 11"])
def test_commands_fit_the_terminal(line, width):
    assert max(map(cells, on_a_terminal(line, width))) <= width


def test_an_estimate_keeps_its_interval_and_the_last_line_names_all_that_is_hidden():
    heading, _, last = on_a_terminal(ONT, 80)
    assert heading.split()[:5] == ["seed", "aligner", "sensitivity", "low", "high"]
    hidden, _, advice = last.removeprefix("Hidden: ").partition(". ")
    every = on_a_terminal(f"{ONT} --format tsv", 80)[0].split("\t")
    assert "--format tsv" in advice
    assert sorted([*heading.split(), *hidden.split(", "), "log10_miss"]) == sorted(every)


def test_the_width_is_columns_or_else_the_terminals_or_else_80():
    assert len(on_a_terminal(ONT, 200)) == 2
    assert on_a_terminal(ONT, 200, COLUMNS="80") == on_a_terminal(ONT, 80) == on_a_terminal(ONT, 0)


def test_a_pipe_gets_every_column_whatever_the_width():
    narrow = {**os.environ, "COLUMNS": "40"}
    heading, _ = process(*ONT.split(), "--format", "table", env=narrow).out.splitlines()
    assert [*heading.split(), "log10_miss"] == list(process(*ONT.split(), env=narrow).rows[0])


def test_a_ranking_shows_a_member_a_line_and_aligns_wide_names(tmp_path):
    listed = tmp_path / "list.tsv"
    listed.write_text(f"name\tseed\n種子の家族\t{','.join(MEMBERS)}\nplain\t{'#' * 14}\n")
    heading, *lines = on_a_terminal(f"rank {listed}", 80)
    assert heading.split()[:3] == ["seed", "name", "sensitivity"]
    assert [line.split()[0].rstrip(",") for line in lines[:4]] == MEMBERS
    assert cells(lines[0]) == cells(lines[4]) == cells(heading) <= 80


def test_a_pareto_front_keeps_its_selectivity():
    heading = on_a_terminal("search -w 5-6 -s 5-8 --pareto", 36)[0]
    assert heading.split() == ["seed", "sensitivity", "selectivity"]


def test_a_seed_that_is_too_wide_continues_on_the_next_line():
    seed = "#_##" * 40
    lines = fitted_table({"seed": [seed], "sensitivity": [0.5]}, 50).splitlines()
    parts = [line.split()[0] for line in lines[1:]]
    assert "\n".join(parts).replace("\\\n", "") == seed


def test_miss_is_hidden_first_unless_sensitivity_rounds_to_one():
    def shown(miss):
        columns = {"seed": ["##"], "sensitivity": [1 - miss], "miss": [miss], "span": [2]}
        return headings(columns, 30)

    assert shown(0.1) == ["seed", "sensitivity", "span"]
    assert shown(1e-9) == ["seed", "sensitivity", "miss"]


def test_an_unknown_column_and_what_tells_rows_apart_outlast_constant_columns():
    columns = {"seed": ["##"] * 2, "sensitivity": [0.1, 0.2], "weight": [2.0] * 2}
    columns |= {"identity": [0.7, 0.8], "length": [64] * 2, "novel": [1, 1]}
    assert headings(columns, 36) == ["seed", "identity", "sensitivity", "novel"]


@pytest.mark.parametrize("width", range(24, 130, 3))
def test_an_estimated_value_is_never_shown_without_its_interval(width):
    names = [
        "sensitivity",
        "miss",
        "low",
        "high",
        "conservation",
        "conservation_low",
        "conservation_high",
    ]
    values = {name: [at / 10] for at, name in enumerate(names, 1)}
    table = fitted_table({"seed": ["#" * 15], **values}, width)
    shown = {name for name, (value,) in values.items() if f"{value:.6f}" in table}
    assert shown in (set(names), set(names[4:]))


SEED = st.text("#_@", min_size=1, max_size=70)
NUMBER = st.floats(0, 1)
CELLS = {
    "name": st.text("ab ,:\t\n種子🧬é\u0301", max_size=50),
    "counts": st.lists(st.integers(0, 10**30), max_size=9),
    "length": st.integers(1, 10**6),
    "lossless": st.booleans(),
    "mirror": SEED,
    **dict.fromkeys(["weight", "identity", "conservation", "observed", "a_new_column"], NUMBER),
}


@st.composite
def tables(draw):
    kinds = {"seed": st.lists(SEED, min_size=1, max_size=4).map(",".join)}
    kinds |= {"sensitivity": NUMBER, "miss": NUMBER}
    kinds |= {name: CELLS[name] for name in draw(st.lists(st.sampled_from(list(CELLS))))}
    rows = draw(st.integers(0, 3))
    return {name: [draw(kind) for _ in range(rows)] for name, kind in kinds.items()}


@settings(max_examples=400)
@given(tables(), st.integers(8, 160))
def test_no_line_is_wider_than_the_terminal_and_no_seed_is_cut(columns, width):
    table = fitted_table(columns, width)
    assert all(cells(line) <= width for line in table.splitlines())
    assert table.count("#") >= "".join(columns["seed"]).count("#")
