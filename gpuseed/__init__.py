"""Exact seed sensitivity and seed design for sequence aligners.

The names in `__all__` are the public interface. Submodules are private.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING

__version__ = "0.1.0"

if TYPE_CHECKING:
    from gpuseed.automata.rule import HitRule
    from gpuseed.errors import (
        CheckpointError,
        EngineError,
        GpuseedError,
        GpuseedWarning,
        InputError,
        LimitError,
    )
    from gpuseed.io.alignments.choice import read_alignments
    from gpuseed.io.documents import load_alphabet, load_automaton, load_model, save_model
    from gpuseed.io.plots import plot
    from gpuseed.io.seed_lists.choice import read_seeds
    from gpuseed.io.tables import save_results
    from gpuseed.jobs.exhaustive import exhaustive_search, merge
    from gpuseed.jobs.export import export_search
    from gpuseed.jobs.families import design
    from gpuseed.jobs.forecast import forecast_search
    from gpuseed.models.dfa import Automaton
    from gpuseed.models.model import Model
    from gpuseed.models.target import Target
    from gpuseed.problem import Problem
    from gpuseed.results import DesignInterrupted, Results
    from gpuseed.search.anatomy import automaton_sizes, draw_automaton
    from gpuseed.search.doctor import check_engines
    from gpuseed.search.evaluation import compile_seeds, evaluate, sensitivity
    from gpuseed.search.ranking import rank
    from gpuseed.seeds.aligners import convert
    from gpuseed.seeds.alphabet import Alphabet
    from gpuseed.seeds.catalogue import named_seeds
    from gpuseed.seeds.notation import Family
    from gpuseed.training.fitting import train
    from gpuseed.training.observed import observe

__all__ = [
    "Alphabet",
    "Automaton",
    "CheckpointError",
    "DesignInterrupted",
    "EngineError",
    "Family",
    "GpuseedError",
    "GpuseedWarning",
    "HitRule",
    "InputError",
    "LimitError",
    "Model",
    "Problem",
    "Results",
    "Target",
    "automaton_sizes",
    "check_engines",
    "compile_seeds",
    "convert",
    "design",
    "draw_automaton",
    "evaluate",
    "exhaustive_search",
    "export_search",
    "forecast_search",
    "load_alphabet",
    "load_automaton",
    "load_model",
    "merge",
    "named_seeds",
    "observe",
    "plot",
    "rank",
    "read_alignments",
    "read_seeds",
    "save_model",
    "save_results",
    "sensitivity",
    "train",
]

# Each module is imported on first use, so that a short command starts quickly.
_HOMES = {
    "automata.rule": "HitRule",
    "search.anatomy": "automaton_sizes draw_automaton",
    "search.doctor": "check_engines",
    "errors": "CheckpointError EngineError GpuseedError GpuseedWarning InputError LimitError",
    "io.alignments.choice": "read_alignments",
    "io.documents": "load_alphabet load_automaton load_model save_model",
    "io.plots": "plot",
    "io.seed_lists.choice": "read_seeds",
    "io.tables": "save_results",
    "jobs.exhaustive": "exhaustive_search merge",
    "jobs.export": "export_search",
    "jobs.families": "design",
    "jobs.forecast": "forecast_search",
    "models.dfa": "Automaton",
    "models.model": "Model",
    "models.target": "Target",
    "problem": "Problem",
    "results": "DesignInterrupted Results",
    "search.evaluation": "compile_seeds evaluate sensitivity",
    "search.ranking": "rank",
    "seeds.aligners": "convert",
    "seeds.alphabet": "Alphabet",
    "seeds.catalogue": "named_seeds",
    "seeds.notation": "Family",
    "training.fitting": "train",
    "training.observed": "observe",
}

if not TYPE_CHECKING:

    def __getattr__(name):
        for module, names in _HOMES.items():
            if name in names.split():
                return getattr(importlib.import_module(f"gpuseed.{module}"), name)
        raise AttributeError(f"module 'gpuseed' has no attribute {name!r}")

    def __dir__():
        return [*__all__, "__version__"]
