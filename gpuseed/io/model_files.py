"""The files that describe a problem: models, alphabets and automata."""

from __future__ import annotations

import json
from pathlib import Path

from gpuseed.checks import check_type, quoted
from gpuseed.errors import InputError
from gpuseed.io.documents import call_with_keys, model_document, model_from, parse_document
from gpuseed.io.iedera import iedera_model
from gpuseed.io.text import PathLike, located, name_of, read_text, whole_file
from gpuseed.models.dfa import Automaton
from gpuseed.models.model import Model
from gpuseed.seeds.alphabet import DNA, Alphabet, iupac

PRESETS = ("dt1", "dt2", "nt")


def load_model(source: PathLike, alphabet: Alphabet = DNA) -> Model:
    """The preset "dt1", "dt2" or "nt", a model JSON file, or a file for iedera's -fF.

    `alphabet` matters only to iedera's files, which number their letters.
    """
    if isinstance(source, str) and source.lower() in PRESETS:
        source = Path(__file__).parents[1] / "models" / "presets" / f"{source.lower()}.json"
    elif name_of(source).isalnum() and not Path(source).exists():
        raise InputError(f"no model file {quoted(source)}; the presets are {', '.join(PRESETS)}")
    text = read_text(source)
    with located(source):
        if text.lstrip()[:1].isdigit():
            return iedera_model(text, alphabet)
        return model_from(parse_document(text, "model", latest=2))


def save_model(model: Model, path: PathLike) -> None:
    """Write a model file that `load_model` reads back."""
    check_type(model, Model, "model")
    with whole_file(path) as stream:
        stream.write(json.dumps(model_document(model), indent=1).encode() + b"\n")


def load_alphabet(source: PathLike) -> Alphabet:
    """The alphabet "dna" or "iupac", or one from a JSON file."""
    if isinstance(source, str) and source.lower() in ("dna", "iupac"):
        return DNA if source.lower() == "dna" else iupac()
    if name_of(source).isalnum() and not Path(source).exists():
        raise InputError(f"no alphabet file {quoted(source)}; the built-in ones are dna and iupac")
    text = read_text(source)
    with located(source):
        return call_with_keys(Alphabet, parse_document(text, "alphabet"))


def load_automaton(path: PathLike) -> Automaton:
    """An automaton from a JSON file, to serve as a target or to be evaluated."""
    text = read_text(path)
    with located(path):
        return call_with_keys(Automaton, parse_document(text, "automaton"))
