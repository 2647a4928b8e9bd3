"""Checks on a model's settings. As in scikit-learn, they are made when training starts."""

import math
from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

from spacy_seqlab.errors import require


def number(model: object, name: str, default: Any = None, least: float = 0) -> Any:
    """The setting, or `default` where it is None."""
    value = getattr(model, name)
    valid = value is None or (isinstance(value, Real) and least <= float(value) < math.inf)
    bound = f" from {least} up" if least > -math.inf else ""
    require(valid, f"{_described(model, name)}. Give a number{bound}.")
    return default if value is None else float(value)


def positive_number(model: object, name: str, default: float) -> float:
    value = getattr(model, name)
    valid = value is None or (isinstance(value, Real) and 0 < float(value) < math.inf)
    require(valid, f"{_described(model, name)}. Give a number above 0.")
    return default if value is None else float(value)


def whole_number(model: object, name: str, default: Any = None, least: int = 0) -> Any:
    value = getattr(model, name)
    valid = value is None or (isinstance(value, Integral) and int(value) >= least)
    require(valid, f"{_described(model, name)}. Give a whole number from {least} up.")
    return default if value is None else int(value)


def choice(model: object, name: str, options: Collection[Any], default: Any = None) -> Any:
    value = getattr(model, name)
    listed = ", ".join(map(repr, options))
    require(value is None or value in options, f"{_described(model, name)}. Give one of {listed}.")
    return default if value is None else value


def check_count(name: str, value: Any, least: int = 0, most: float = math.inf) -> None:
    """This and `check_amount` are for an HMM, whose methods take settings too, with no None."""
    whole = isinstance(value, Integral) and not isinstance(value, bool)
    reach = "up" if most == math.inf else f"to {most:,}"
    require(
        whole and least <= value <= most,
        f"HMM has {name} = {value!r}. Give a whole number from {least} {reach}.",
    )


def check_amount(name: str, value: Any, least: float = 0, most: float = 1e12) -> None:
    require(
        isinstance(value, Real) and least <= float(value) <= most,
        f"HMM has {name} = {value!r}. Give a number from {least:g} to {most:g}.",
    )


def _described(model: object, name: str) -> str:
    return f"{type(model).__name__} has {name} = {getattr(model, name)!r}"
