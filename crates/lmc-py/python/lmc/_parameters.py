"""A `RiskGroupModel`'s parameters as the core takes them. The core checks their values."""

from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from . import _inputs
from ._frames import text


class Outcomes(NamedTuple):
    positive: list[str]
    weights: str | None = None
    sampling_weights: str | None = None
    prevalence: float | None = None
    subject: str | None = None
    by: str | None = None
    against: str | None = None
    seed: int = 0
    by_as: str | None = None
    against_as: str | None = None
    competing: tuple[str, ...] = ()


def texts(values: Any) -> list[str]:
    """From none, one or several."""
    if isinstance(values, Mapping):
        return [f"{column}={code}" for column, codes in values.items() for code in texts(codes)]
    if values is None:
        return []
    return [
        text(value)
        for value in (values if np.iterable(values) and not isinstance(values, str) else [values])
    ]


def fit_options(parameters: dict[str, Any], **replaced: Any) -> SimpleNamespace:
    options = SimpleNamespace(**{**parameters, **replaced})
    for name in ["positive", "competing", "missing", "drop", "categorical", "keep"]:
        setattr(options, name, texts(getattr(options, name)))
    is_auto = isinstance(options.cuts, str) and options.cuts == "auto"
    options.cuts = None if is_auto else _inputs.numbers("cuts", options.cuts)
    if options.reject is not None and options.cuts != list(_inputs.DEFAULT_CUTS):
        raise ValueError("give cuts or reject, not both")
    options.gamma = [] if options.gamma is None else _inputs.numbers("gamma", options.gamma)
    options.alpha = None if options.alpha is None else _inputs.numbers("alpha", options.alpha)
    if not isinstance(options.monotone, Mapping | None):
        raise ValueError('invalid monotone: give a dict such as {"age": "up"}')
    options.monotone = [(str(column), way) for column, way in (options.monotone or {}).items()]
    return options
