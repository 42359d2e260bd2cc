"""Short names that tell the models of several problems apart."""

from __future__ import annotations

from collections.abc import Sequence

from gpuseed.io.model_files import PRESETS, load_model
from gpuseed.models.model import Model, identity_arguments, unusual_transitions


def model_names(models: Sequence[Model]) -> list[str]:
    """For each model a preset's name, or else its kind, numbered if needed: "markov (2)".

    Models share a name if they differ only in their gaps, or only in the identity that makes them.
    """
    presets = {name: load_model(name) for name in PRESETS}
    variants: dict[str, list[object]] = {}
    places: dict[int, tuple[str, int]] = {}
    for key, model in {id(model): model for model in models}.items():
        gapless = model.with_indels(0)
        name = next((name for name, preset in presets.items() if preset == gapless), model.kind)
        variant = unusual_transitions(model) if identity_arguments(model) else gapless
        known = variants.setdefault(name, [])
        if variant not in known:
            known.append(variant)
        places[key] = name, known.index(variant) + 1
    found = (places[id(model)] for model in models)
    return [f"{name} ({number})" if len(variants[name]) > 1 else name for name, number in found]
