"""The models that a factorial design allows, and the evidence for each effect across them."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from itertools import combinations

import numpy as np
from numpy.typing import NDArray
from scipy.special import logsumexp

Effect = tuple[int, ...]
"""The positions of the factors that it crosses."""
Model = tuple[Effect, ...]


def effects(n_factors: int) -> list[Effect]:
    """Main effects first, the highest interaction last."""
    orders = range(1, n_factors + 1)
    return [effect for order in orders for effect in combinations(range(n_factors), order)]


def models(n_factors: int) -> list[Model]:
    """Each set of effects in which an interaction comes with all its parts, the null first."""
    found: list[Model] = [()]
    for effect in effects(n_factors):
        parts = {part for part in effects(n_factors) if set(part) < set(effect)}
        found += [(*model, effect) for model in found if parts <= set(model)]
    return sorted(found, key=lambda model: (len(model), model))


def effect_label(effect: Effect, factors: Sequence[Hashable]) -> str:
    return ":".join(str(factors[position]) for position in effect)


def model_label(model: Model, factors: Sequence[Hashable]) -> str:
    return " + ".join(effect_label(effect, factors) for effect in model) if model else "null"


def log_inclusion(
    effect: Effect, space: Sequence[Model], log_bf: NDArray[np.float64], matched: bool
) -> float:
    """The log of posterior over prior odds that ``effect`` is in, with equally likely models."""
    having = [model for model in space if effect in model]
    lacking = [model for model in space if effect not in model]
    if matched:
        having = [model for model in having if not any(set(effect) < set(e) for e in model)]
        lacking = [tuple(other for other in model if other != effect) for model in having]

    def log_mean(group: list[Model]) -> float:
        return float(logsumexp([log_bf[space.index(model)] for model in group], b=1 / len(group)))

    return log_mean(having) - log_mean(lacking)
