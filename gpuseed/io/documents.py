"""Versioned JSON, and a problem as checkpoints and results record it."""

from __future__ import annotations

import inspect
import json
from collections.abc import Callable
from dataclasses import asdict, fields
from typing import Any, TypeVar

from gpuseed.checks import check_mapping, quoted
from gpuseed.display import changed_fields
from gpuseed.errors import InputError
from gpuseed.models.dfa import Automaton
from gpuseed.models.model import KINDS, Model
from gpuseed.models.target import Target
from gpuseed.problem import (
    NO_OBJECTIVE,
    Problem,
    following_the_seed,
    has_one_rule_for_all_seeds,
    objective_option,
)
from gpuseed.rules.hit_rule import HitRule, whole_rule
from gpuseed.seeds.alphabet import Alphabet
from gpuseed.seeds.matrices import Matrix
from gpuseed.seeds.proteins import ProteinAlphabet, protein_alphabet

T = TypeVar("T")
_NOTES = ("schema", "source", "comment", "training")  # Keys that describe, and do not define.
_FIRST_RULE_KEYS = (
    "hits",
    "coverage",
    "step",
    "tolerate_transitions",
    "letter_scores",
    "threshold",
)


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    document: dict[str, Any] = {}
    for key, value in pairs:
        if key in document:
            raise InputError(f"the key {quoted(key)} is given twice")
        document[key] = value
    return document


def parse_document(text: str, kind: str, latest: int = 1) -> dict[str, Any]:
    """A JSON object whose schema is "gpuseed.KIND/1", or a later one up to `latest`."""
    try:
        document = check_mapping(json.loads(text, object_pairs_hook=_unique), "the file")
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}, column {error.colno}: not JSON: {error.msg}"
        ) from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("the JSON is nested too deeply, or a number is too long") from None
    schema = document.get("schema")
    expected = f"gpuseed.{kind}/1"
    if schema not in [f"gpuseed.{kind}/{version}" for version in range(1, latest + 1)]:
        newer = str(schema).startswith(f"gpuseed.{kind}/")
        hint = "; a newer gpuseed may read it" if newer else ""
        raise InputError(f'"schema" must be "{expected}", not {quoted(schema)}{hint}')
    return document


def call_with_keys(make: Callable[..., T], document: dict[str, Any]) -> T:
    arguments = {key: value for key, value in document.items() if key not in _NOTES}
    parameters = inspect.signature(make).parameters
    for key in arguments:
        if key not in parameters:
            raise InputError(f"unknown key {quoted(key)}; expected {', '.join(parameters)}")
    for key, parameter in parameters.items():
        if parameter.default is parameter.empty and key not in arguments:
            raise InputError(f"the key {key!r} is missing")
    return make(**arguments)


def model_document(model: Model) -> dict[str, Any]:
    """In the first format if it has no gaps, so that earlier checkpoints still match."""
    head: dict[str, Any] = {
        "schema": "gpuseed.model/1",
        "kind": model.kind,
        "letters": list(model.letters),
    }
    if model.p_indel:
        head |= {"schema": "gpuseed.model/2", "p_indel": model.p_indel}
    return {**head, **model.parameters}


def model_from(document: dict[str, Any]) -> Model:
    arguments = dict(document)
    kind = arguments.pop("kind", None)
    if kind not in KINDS:
        raise InputError(f'"kind" must be one of {", ".join(KINDS)}, not {quoted(kind)}')
    p_indel = arguments.pop("p_indel", 0)
    model: Model = call_with_keys(getattr(Model, kind), arguments)
    return model.with_indels(p_indel)


def _rule_document(rule: HitRule) -> dict[str, Any]:
    """Later options are left out at their defaults, so that earlier checkpoints still match."""
    first = {name: getattr(rule, name) for name in _FIRST_RULE_KEYS}
    return {**first, **changed_fields(rule)}


def _alphabet_document(alphabet: Alphabet) -> dict[str, Any]:
    """Proteins have too many letters to list, so what makes them is saved."""
    if not isinstance(alphabet, ProteinAlphabet):
        return {field.name: getattr(alphabet, field.name) for field in fields(Alphabet)}
    matrix = alphabet.matrix.name if alphabet.matrix.is_built_in else asdict(alphabet.matrix)
    return {"name": alphabet.name, "groups": alphabet.groups, "matrix": matrix}


def _alphabet_from(document: dict[str, Any]) -> Alphabet:
    if "matrix" not in document:
        return Alphabet(**document)
    matrix = document["matrix"]
    if not isinstance(matrix, str):
        matrix = Matrix(matrix["name"], tuple(matrix["scores"]), tuple(matrix["frequencies"]))
    return protein_alphabet(document["groups"], matrix)


def problem_document(problem: Problem) -> dict[str, Any]:
    """Everything that defines a problem, in JSON's types."""
    document: dict[str, Any] = {
        "length": problem.length,
        "model": model_document(problem.model),
        "rule": _rule_document(problem.rule),
        "target": asdict(problem.target),
        "alphabet": _alphabet_document(problem.alphabet),
    }
    if problem.aligner is not None:
        document["aligner"] = problem.aligner
    if has_one_rule_for_all_seeds(problem):
        document["one_rule_for_all_seeds"] = True
    document |= objective_option(problem)
    plain: dict[str, Any] = json.loads(json.dumps(document))
    return plain


def problem_from(document: dict[str, Any]) -> Problem:
    target = dict(document["target"])
    if target["automaton"] is not None:
        target["automaton"] = Automaton(**target["automaton"])
    aligner = document.get("aligner")
    rule = HitRule(**changed_fields(HitRule(**document["rule"])))
    problem = Problem(
        model=model_from(document["model"]),
        length=document["length"],
        rule=rule if aligner is None else whole_rule(document["rule"]),
        target=Target(**target),
        alphabet=_alphabet_from(document["alphabet"]),
        aligner=aligner,
        **{name: document[name] for name in NO_OBJECTIVE if name in document},
    )
    return problem if document.get("one_rule_for_all_seeds") else following_the_seed(problem)
