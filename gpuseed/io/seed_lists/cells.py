"""Classifies the lines and cells of a seed list: seed, name, number, comment and so on."""

from __future__ import annotations

import re
from enum import Enum, auto

from gpuseed.aligners.catalogue import resembles_name
from gpuseed.aligners.seed_parser import Notation

# A lone #, a # and a space, or a # and words. `#<tab>0.9` is a row with the seed #.
_COMMENT = re.compile(
    r"#$|# |#\t+(?![-\d\t])|##+ +[A-Z][a-z]|##+ +[A-Za-z]+ +[A-Za-z]|#+[A-Za-z][a-z]{2,}[:=]?\s+\S"
)
_RULER = re.compile(r"[-_*=:|+`][-_*=:|+` \t,;]{2,}|[,; \t]*|```\w+")
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|\.\d+)([eE][-+]?\d+)?%?")
_DATE = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d")
_DAMAGED = re.compile(r"[01]{5,}\.0|1[.,][01]+[eE]\+\d+")  # A 0/1 seed, saved as a float.
_OTHER_NOTATION = re.compile(r"[-_*#@01TXx]{4,}|[-_#@NnRrYy]{4,}")
_WRAPPED = re.compile(r"""="(.*)"|`+(.*?)`+|["']*(.*?)["']*""", re.DOTALL)


class Kind(Enum):
    SEED = auto()  # Mostly seed letters, so a seed or a mistyped one.
    NAME = auto()  # A seed's name, or nearly.
    SHORT = auto()  # Such as 11 or #: a seed, but as likely a number or a mark.
    NUMBER = auto()
    TEXT = auto()
    EMPTY = auto()


def is_comment(text: str) -> bool:
    return bool(_COMMENT.match(text.strip()))


def is_ruler(text: str) -> bool:
    """Dashes and the like, or nothing but delimiters."""
    return bool(_RULER.fullmatch(text.strip()))


def is_content(text: str) -> bool:
    return not is_ruler(text) and not is_comment(text)


def bare(cell: str) -> str:
    """Strip the quotes that keep a cell as text in a spreadsheet, or as code in Markdown."""
    cell = cell.strip()
    if cell[:1] in "=`\"'" or cell[-1:] in "\"'":
        wrapped = _WRAPPED.fullmatch(cell)
        assert wrapped
        return "".join(wrapped.groups("")).strip()
    return cell


def kind_of(cell: str, notation: Notation) -> Kind:
    cell = bare(cell)
    if not cell.strip("-_*"):
        return Kind.EMPTY
    if re.fullmatch("[01]{1,3}|#", cell):
        return Kind.SHORT
    letters = cell.replace(",", "").replace(" ", "")
    unknown = sum(not notation.is_letter(letter) for letter in letters)
    if (letters and not unknown) or _OTHER_NOTATION.fullmatch(letters):
        return Kind.SEED
    has_one_slip = unknown == 1 and len(letters) > 5
    if _NUMBER.fullmatch(cell) or _DATE.match(cell):
        return (
            Kind.SEED
            if _DAMAGED.fullmatch(cell) or (has_one_slip and cell.isdigit())
            else Kind.NUMBER
        )
    if resembles_name(cell.split(",")[0]):
        return Kind.NAME
    begins_well = notation.is_letter(letters[:1]) and 2 * unknown < len(letters)
    return Kind.SEED if begins_well or has_one_slip else Kind.TEXT
