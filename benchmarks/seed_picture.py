"""Draws docs/guide/seed.svg: a spaced seed at every start of one short alignment."""

from pathlib import Path

PICTURE = Path(__file__).parents[1] / "docs" / "guide" / "seed.svg"
SEED = "##_#_##"
READ = "ACGTTGCATGCA"
GENOME = "ACATTACGTGCA"

CELL = 28  # The side of one column's square, in pixels.
ROW = 33
LEFT = 76  # Room for the labels of the rows.
RIGHT = 52  # Room for "hit" and "miss".
INK, GREY, PALE = "#212121", "#616161", "#eceff1"
BLUE, ORANGE, PALE_ORANGE = "#1565c0", "#bf4a00", "#ffe9d6"


def spoiled_columns(start):
    """The columns where a # of the seed stands on a mismatch. A hit has none."""
    required = [start + offset for offset, letter in enumerate(SEED) if letter == "#"]
    return [column for column in required if READ[column] != GENOME[column]]


def hits():
    """For each start at which the seed fits, whether it hits."""
    return [not spoiled_columns(start) for start in range(len(READ) - len(SEED) + 1)]


def text(x, y, words, colour=INK, anchor="middle", weight="normal"):
    return (
        f'<text x="{x}" y="{y + 19}" fill="{colour}" text-anchor="{anchor}" '
        f'font-weight="{weight}">{words}</text>'
    )


def box(x, y, fill, height=CELL - 2):
    return f'<rect x="{x + 1}" y="{y + 1}" width="{CELL - 2}" height="{height}" fill="{fill}"/>'


def left_of(column):
    return LEFT + column * CELL


def sequence_row(y, name, bases):
    yield text(LEFT - 10, y, name, GREY, "end")
    for column, base in enumerate(bases):
        colour = INK if READ[column] == GENOME[column] else ORANGE
        yield text(left_of(column) + CELL // 2, y, base, colour, weight="bold")


def seed_row(y, start):
    spoiled = spoiled_columns(start)
    yield text(LEFT - 10, y, f"start {start + 1}", GREY, "end")
    for column, letter in enumerate(SEED, start):
        if column in spoiled:
            fill, colour = ORANGE, "white"
        elif not spoiled and letter == "#":
            fill, colour = BLUE, "white"
        else:
            fill, colour = PALE, INK
        yield box(left_of(column), y, fill)
        yield text(left_of(column) + CELL // 2, y, letter, colour)
    verdict, colour, weight = ("miss", GREY, "normal") if spoiled else ("hit", BLUE, "bold")
    yield text(left_of(len(READ)) + 10, y, verdict, colour, "start", weight)


def picture():
    first_seed_row = 2 * CELL + 20
    width = left_of(len(READ)) + RIGHT
    height = first_seed_row + len(hits()) * ROW + 4
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="15">',
        f'<rect width="{width}" height="{height}" fill="white"/>',
    ]
    for column in range(len(READ)):
        if READ[column] != GENOME[column]:
            parts.append(box(left_of(column), 2, PALE_ORANGE, height - 8))
    parts += sequence_row(6, "read", READ)
    parts += sequence_row(6 + CELL, "genome", GENOME)
    for start in range(len(hits())):
        parts += seed_row(first_seed_row + start * ROW, start)
    return "\n".join([*parts, "</svg>\n"])


if __name__ == "__main__":
    PICTURE.write_text(picture())
