"""The ledger's records as JSON and back, without loss. Their type hints are the schema."""

from collections.abc import Callable
from dataclasses import fields, is_dataclass
from datetime import date, datetime
from fractions import Fraction
from functools import cache
from types import NoneType
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

import weighbook_factors as factors

T = TypeVar("T")
Convert = Callable[[Any], Any]


def _fraction(text: str) -> Fraction:
    """A pack is anyone's file, and 1e999999999 would never finish."""
    if len(text.lower().partition("e")[2]) > 3:
        raise ValueError(f"{text[:40]} is out of range")
    return Fraction(text)


_WRITE, _READ = 0, 1
_LEAVES: dict[object, tuple[Convert, Convert]] = {
    Fraction: (str, _fraction),
    date: (date.isoformat, date.fromisoformat),
    datetime: (datetime.isoformat, datetime.fromisoformat),
    factors.Text: (list, factors.Text._make),
    factors.Step: (factors.step_to_dict, factors.step_from_dict),
    factors.Result: (factors.result_to_dict, factors.result_from_dict),
    factors.Settings: (factors.settings_to_dict, factors.settings_from_dict),
}


def dump(record: object) -> dict[str, Any]:
    written: dict[str, Any] = _converter(type(record), _WRITE)(record)
    return written


def load(kind: type[T], data: dict[str, Any]) -> T:
    """A field that the JSON lacks takes its default, so an older close stays readable."""
    record: T = _converter(kind, _READ)(data)
    return record


@cache
def _fields(kind: Any, way: int) -> dict[str, Convert]:
    hints = get_type_hints(kind)
    return {field.name: _converter(hints[field.name], way) for field in fields(kind)}


def _converter(kind: Any, way: int) -> Convert:
    if kind in _LEAVES:
        return _LEAVES[kind][way]
    if isinstance(kind, type) and is_dataclass(kind):
        if way == _WRITE:
            return lambda row: {n: c(getattr(row, n)) for n, c in _fields(kind, way).items()}
        return lambda data: kind(
            **{n: c(data[n]) for n, c in _fields(kind, way).items() if n in data}
        )
    origin, arguments = get_origin(kind), get_args(kind)
    if not arguments:
        return lambda value: value
    inner = _converter(arguments[1 if origin is dict else 0], way)
    if origin is dict:
        return lambda values: {key: inner(value) for key, value in values.items()}
    if NoneType in arguments:
        return lambda value: None if value is None else inner(value)
    sequence = list if way == _WRITE else tuple
    return lambda values: sequence(map(inner, values))
