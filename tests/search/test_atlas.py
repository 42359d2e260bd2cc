import csv

import numpy as np
import pytest

import gpuseed
from gpuseed import Problem
from support.commands import ROOT

WHOLE = {"identity": [0.7, 0.8, 0.9], "length": [64, 100, 150]}


def test_every_entry_has_its_fresh_values_and_excludes_what_the_closed_form_does():
    entries = gpuseed.atlas(**WHOLE)
    assert len(entries) == 25 * 9
    for entry in entries:
        identity, length, weight = entry["identity"], entry["length"], entry["weight"]
        (fresh,) = gpuseed.evaluate(entry["seed"], Problem(identity=identity, length=length))
        for name in ("sensitivity", "miss", "log10_miss", "weight", "span"):
            assert entry[name] == pytest.approx(fresh[name], rel=1e-12)
        starts = length - entry["excluded_from"] + 1
        assert (1 - identity**weight) ** starts > entry["miss"]


def test_the_default_entries_are_all_proved_and_hold_the_published_seed():
    entries = gpuseed.atlas()
    assert entries.weight.tolist() == list(range(8, 33))
    assert entries["every_span"].all()
    assert gpuseed.atlas(11)["mirror"].tolist() == ["###_#__#_#__##_###"]  # PatternHunter's.


@pytest.mark.parametrize("weight", [8, 32])
def test_an_entry_is_what_a_fresh_search_finds(weight):
    found = gpuseed.exhaustive_search(weight=weight, span="any", top=1)
    (entry,) = gpuseed.atlas(weight)
    assert (entry["seed"], entry["excluded_from"]) == (found.seed[0], found.spans_excluded[0])


def test_no_entry_is_beaten_by_the_seed_of_another_setting():
    for weight in (8, 14, 21, 32):
        entries = gpuseed.atlas(weight, **WHOLE)
        misses = gpuseed.evaluate(entries.seed, entries.problems).miss.reshape(9, 9)
        np.testing.assert_allclose(misses.min(axis=0), entries.miss, rtol=1e-12)


def test_the_command_chooses_entries_and_names_what_is_missing(cli):
    rows = cli("atlas -w 16-17 -p 0.7,0.9 -l 100 --notation binary").rows
    assert [(row["identity"], float(row["weight"])) for row in rows] == [
        (identity, weight) for identity in ("0.7", "0.9") for weight in (16, 17)
    ]
    assert gpuseed.atlas(16, identity=0.7 + 0.1)["identity"].tolist() == [0.8]
    assert rows[0]["seed"].count("1") == 16
    assert "no weight 33, only the whole numbers from 8 to 32" in cli("atlas -w 30-40").err
    assert "no identity 0.75, only 0.7, 0.8, 0.9" in cli("atlas -p 0.75").err


def test_the_families_have_their_fresh_values_and_pass_every_published_record():
    with (ROOT / "benchmarks" / "family_records.tsv").open() as stream:
        records = list(csv.DictReader(stream, delimiter="\t"))
    assert len(records) == 21
    for record in records:
        count, weight, length = (int(record[name]) for name in ("seeds", "weight", "length"))
        entries = gpuseed.atlas(
            weight, seeds=count, identity=float(record["identity"]), length=length
        )
        (entry,) = entries
        assert [member.count("#") for member in entry["seed"].split(",")] == [weight] * count
        assert 100 * entry["sensitivity"] > float(record["percent"])
        if count < 16:  # Those of 16 take seconds each.
            (fresh,) = gpuseed.evaluate(entries.seed, entries.problems)
            for name in ("sensitivity", "miss", "log10_miss", "span"):
                assert entry[name] == pytest.approx(fresh[name], rel=1e-12)


def test_the_command_shows_all_families_of_a_size_unless_told(cli):
    assert cli("atlas -n 16").column("identity") == ["0.7", "0.75", "0.8"]
    assert cli("atlas -n 4 -w 12 -p 0.9").column("length") == ["50"]
    assert "none of 3 seeds, only 4, 10, 16; use `gpuseed design`" in cli("atlas -n 3").err
