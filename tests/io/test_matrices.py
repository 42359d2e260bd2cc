from pathlib import Path

import numpy as np
import pytest

import gpuseed
from gpuseed import InputError
from gpuseed.seeds.matrices import MATRIX_NAMES
from support.proteins import BLOSUM62, RESIDUES, mmseqs2_layout, ncbi_layout

NCBI = Path("/usr/share/ncbi/data")


@pytest.fixture
def read(tmp_path):
    def from_text(text):
        (tmp_path / "matrix.txt").write_text(text)
        return gpuseed.load_matrix(tmp_path / "matrix.txt")

    return from_text


@pytest.mark.parametrize("name", MATRIX_NAMES)
def test_scores_are_the_rounded_log_odds_of_the_frequencies(name):
    matrix = gpuseed.load_matrix(name)
    assert sum(matrix.frequencies) == pytest.approx(1, abs=1e-5)
    bits = np.log2(matrix.frequencies / np.outer(matrix.background, matrix.background).ravel())
    scale = 3 if name in ("blosum45", "blosum50") else 2
    assert abs(scale * bits - matrix.scores).max() < 0.75


@pytest.mark.skipif(not NCBI.exists(), reason="ncbi-data is not installed")
@pytest.mark.parametrize(
    "name", ["BLOSUM45", "BLOSUM50", "BLOSUM62", "BLOSUM80", "BLOSUM90", "PAM30"]
)
def test_ncbis_own_files_are_the_built_in_matrices(name):
    assert gpuseed.load_matrix(NCBI / name) == gpuseed.load_matrix(name)


def test_both_layouts_and_a_spreadsheets_give_one_matrix(read):
    as_csv = "\n".join(",".join(line.split()) for line in ncbi_layout().splitlines()[1:])
    for text in (ncbi_layout(), mmseqs2_layout(), f",{as_csv}", ncbi_layout().lower()):
        assert read(text) == BLOSUM62


def test_frequencies_follow_from_scores_alone(read):
    odds = BLOSUM62.frequencies / np.outer(BLOSUM62.background, BLOSUM62.background).ravel()
    matrix = read(ncbi_layout((10 * np.log2(odds)).round(3)))
    assert matrix.frequencies == pytest.approx(BLOSUM62.frequencies, rel=0.01)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("\nR -1 5", "\nR -2 5", "line 4: R against A scores -2, but A against R -1"),
        ("\nR -1 5", "\nR -1 five", "line 4: 'FIVE' is not a number"),
        ("\nR -1 5", "\nR -1", "line 4: the row of R has 23 scores, not 24"),
        ("\nR -1 5", "\nA -1 5", "line 4: A has a row already"),
        ("  A R N", "  A A N", "line 2: each residue needs one column, but A is there twice"),
        ("\nV 0", "\n# V 0", "there is no row for V"),
    ],
)
def test_a_bad_matrix_is_refused_with_its_place(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read(ncbi_layout().replace(old, new))


def test_scores_that_imply_no_frequencies_are_refused(read):
    with pytest.raises(InputError, match="not log-odds"):
        read(ncbi_layout(np.eye(len(RESIDUES))))


def test_a_background_that_is_a_little_short_is_normalised(read):
    shares = [f"{p:.6f}" for p in BLOSUM62.background]
    short = " ".join(f"{0.977 * float(p):.6f}" for p in shares)
    assert read(mmseqs2_layout().replace(" ".join(shares), short)) == BLOSUM62
