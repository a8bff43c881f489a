"""The fixed terms of a mixed model: from names and labels to the columns of a regression."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, product
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from xgait.core import checks, units
from xgait.stats import design
from xgait.stats.along import Untestable
from xgait.stats.mixed_fit import NEGLIGIBLE, Floats, triangle_of

Term = tuple[Hashable, ...]
"""One name, or the names that interact."""


def read_terms(array: xr.DataArray, fixed: design.Names, subject: Hashable) -> list[Term]:
    """The distinct terms that ``fixed`` names, main effects first."""
    known = list(dict.fromkeys([*array.dims, *array.coords]))
    terms: dict[frozenset[Hashable], Term] = {}
    for entry in design.names(fixed):
        for term in _spelled_out(entry, known):
            for name in term:
                _check_name(name, known, subject)
            if not term or len(set(term)) < len(term):
                raise ValueError(f"fixed holds {entry!r}; an interaction takes different names")
            terms.setdefault(frozenset(term), term)
    for term in terms.values():
        # Without them, the fit itself would change with the choice of reference levels.
        if missing := [part for part in _subsets(term) if frozenset(part) not in terms]:
            wanted = checks.listed(part if len(part) > 1 else part[0] for part in missing)
            raise ValueError(f"the interaction {term!r} needs its lower terms; add {wanted}")
    return sorted(terms.values(), key=len)


def _spelled_out(entry: Any, known: list[Hashable]) -> list[Term]:
    if isinstance(entry, tuple | list):
        return [tuple(entry)]
    if isinstance(entry, str) and entry not in known:
        for sign in "*:":
            names = tuple(part if part in known else part.strip() for part in entry.split(sign))
            if len(names) > 1 and all(name in known for name in names):
                return _subsets(names) if sign == "*" else [names]
    return [(entry,)]


def _subsets(term: Term) -> list[Term]:
    return [part for size in range(len(term)) for part in combinations(term, size + 1)]


def _check_name(name: Any, known: list[Hashable], subject: Hashable) -> None:
    if not isinstance(name, Hashable):
        raise TypeError(
            f"fixed takes names, got {type(name).__name__}; "
            "attach the values with .assign_coords(age=...) and pass 'age'"
        )
    if name == subject:
        raise ValueError(f"{subject!r} is the random intercept; leave it out of fixed")
    if name not in known:
        raise ValueError(
            f"fixed names {name!r}, which is neither a dimension nor a coordinate; pass a list of "
            f"names from ({checks.listed(other for other in known if other != subject)})"
        )


@dataclass(frozen=True)
class _Predictor:
    values: Floats
    """For each row a number, or the position of its level; NaN if it is missing."""
    levels: list[Any]
    """Empty for a number."""
    unit: str = ""


@dataclass(frozen=True)
class _Column:
    label: str
    values: Floats
    unit: str = ""


class Regressors:
    """The columns of a model, with a row for each position along ``dims``, in C order."""

    def __init__(
        self,
        array: xr.DataArray,
        terms: Sequence[Term],
        dims: Sequence[Hashable],
        categorical: Collection[Hashable],
        reference: Any,
    ) -> None:
        names = [term[0] for term in terms if len(term) == 1]
        if stray := [name for name in categorical if name not in names]:
            raise ValueError(f"categorical names {stray[0]!r}, which is not in fixed; add it there")
        sizes = {dim: array.sizes[dim] for dim in dims}
        self._predictors = {
            name: _predictor(array, name, sizes, name in categorical) for name in names
        }
        self.references = _references(self._predictors, reference)

        columns = [_Column("intercept", np.ones(np.prod(list(sizes.values()))))]
        for term in terms:
            columns += [_interaction(parts) for parts in product(*map(self._coded, term))]
        self.labels = [column.label for column in columns]
        self.units = [column.unit for column in columns]
        self.columns = np.column_stack([column.values for column in columns])
        self.complete = ~np.isnan(self.columns).any(axis=1)
        if twins := [label for label in self.labels if self.labels.count(label) > 1]:
            raise ValueError(f"two terms would both be labelled {twins[0]!r}; rename one")

    def _coded(self, name: Hashable) -> list[_Column]:
        """A number as it is, or an indicator of each level but the reference."""
        predictor = self._predictors[name]
        values = predictor.values
        if not predictor.levels:
            return [_Column(str(name), values, predictor.unit)]
        return [
            _Column(f"{name}[{level}]", np.where(np.isnan(values), np.nan, values == code))
            for code, level in enumerate(predictor.levels)
            if level != self.references[name]
        ]

    def estimable(self, rows: NDArray[np.bool_]) -> Floats:
        """The columns at ``rows``, if those can tell every term from the others."""
        for name, predictor in self._predictors.items():
            for code, level in enumerate(predictor.levels):
                if code not in predictor.values[rows]:
                    raise Untestable(
                        f"level {level!r} of {name!r} has no observations; select the other levels"
                    )
        columns = self.columns[rows]
        _refuse_confounding(columns, self.labels)
        return columns


def _predictor(
    array: xr.DataArray, name: Hashable, sizes: dict[Hashable, int], categorical: bool
) -> _Predictor:
    labels = array[name]
    if name in array.coords and units.is_numeric(labels) and not categorical:
        numbers = units.numbers(labels)
        values = numbers.set_dims(sizes).values.astype(float).ravel()
        if np.isinf(values).any():
            raise ValueError(f"{name!r} includes an infinity; replace it with NaN")
        predictor = _Predictor(values, [], str(numbers.attrs.get("units") or "1"))
        distinct = np.unique(values[~np.isnan(values)]).tolist()
    else:
        rows = pd.Series(labels.variable.set_dims(sizes).values.ravel(), dtype=object)
        codes, levels = pd.factorize(rows.mask(rows.isin([""])))
        distinct = list(levels)
        predictor = _Predictor(np.where(codes < 0, np.nan, codes), distinct)
    if len(distinct) < 2:
        raise ValueError(
            f"{name!r} has only ({checks.listed(distinct)}); a term needs two levels or values"
        )
    return predictor


def _references(predictors: Mapping[Hashable, _Predictor], reference: Any) -> dict[Hashable, Any]:
    """The level that each factor's other levels are compared with."""
    factors = {name: item.levels for name, item in predictors.items() if item.levels}
    chosen = {name: levels[0] for name, levels in factors.items()}
    if reference is None:
        return chosen
    wanted = reference.items() if isinstance(reference, Mapping) else [(None, reference)]
    for name, level in wanted:
        owners = [
            factor
            for factor, levels in factors.items()
            if name in (None, factor) and isinstance(level, Hashable) and level in levels
        ]
        if len(owners) > 1:
            raise ValueError(
                f"reference={level!r} is a level of each of ({checks.listed(owners)}); "
                f"say which, as in reference={ {owners[0]: level} }"
            )
        if not owners:
            raise ValueError(
                f"reference={reference!r} must be a level, or map factors to levels, from "
                f"{factors}; numeric labels are levels only if categorical names them"
            )
        levels = factors[owners[0]]
        chosen[owners[0]] = levels[levels.index(level)]
    return chosen


def _interaction(parts: Sequence[_Column]) -> _Column:
    return _Column(
        ":".join(part.label for part in parts),
        np.prod([part.values for part in parts], axis=0),
        " * ".join(part.unit for part in parts if part.unit),
    )


def _refuse_confounding(columns: Floats, labels: Sequence[str]) -> None:
    lengths = np.linalg.norm(columns, axis=0)
    if not lengths.all():
        raise Untestable(
            f"{labels[lengths.argmin()]!r} is zero in every observation, as when a combination "
            "of levels never occurs; drop the term, or select levels that are fully crossed"
        )
    # The diagonal holds the part of each column that those before it cannot make.
    triangle = triangle_of(columns / lengths)
    for index, label in enumerate(labels):
        if index == len(triangle) or abs(triangle[index, index]) < NEGLIGIBLE:
            recipe = np.linalg.solve(triangle[:index, :index], triangle[:index, index])
            others = [labels[i] for i in np.flatnonzero(np.abs(recipe) > NEGLIGIBLE).tolist()]
            raise Untestable(
                f"{label!r} is confounded with ({checks.listed(others)}): these observations "
                "cannot tell their effects apart; drop one of the terms"
            )
