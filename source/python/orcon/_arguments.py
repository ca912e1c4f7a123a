"""Turns a caller's values into those of the compiled part, or says what is wrong with them."""

import os
from typing import Any, NoReturn, Union

import numpy as np
from numpy.typing import NDArray

from ._core import InputError

Array = NDArray[np.float64]
Path = Union[str, "os.PathLike[str]"]


def refuse(call: str, cause: str, remedy: str) -> NoReturn:
    raise InputError(f"{call}: {cause}\n  {remedy}")


def encoded(text: object) -> bytes:
    return str(text).encode(errors="backslashreplace")


def path_of(call: str, path: Path) -> bytes:
    try:
        name = os.fsencode(path)
    except (TypeError, ValueError):
        name = b""
    if not name or b"\0" in name:
        refuse(call, f"{path!r} is no path", "Give a string or a pathlib.Path.")
    return name


def items_of(call: str, mapping: Any) -> list[tuple[Any, Any]]:
    if not hasattr(mapping, "items"):
        refuse(call, f"a {type(mapping).__name__} has no names", "Give a dict of names and values.")
    return list(mapping.items())


def _setting_of(call: str, name: object, value: object) -> bytes:
    """As the option --set takes it."""
    if "=" in str(name):
        refuse(call, f"the name {name!r} holds an '='", "Write it like {'Time/Steps': 480}.")
    if isinstance(value, np.ndarray):
        value = value.ravel().tolist()
    if isinstance(value, (list, tuple)):
        value = ("; " if str(name).lower().endswith("list") else ", ").join(map(str, value))
    return encoded(f"{name} = {value}")


def settings_of(call: str, settings: Any) -> list[bytes]:
    given = items_of(call, {} if settings is None else settings)
    return [_setting_of(call, *item) for item in given]


def numbers_of(call: str, what: str, values: Any) -> list[float]:
    """Of one number, or of a sequence. What is masked counts as not a number."""
    try:
        array = np.ma.asarray(values)  # type: ignore[no-untyped-call]
        if array.ndim <= 1 and array.dtype.kind in "biufO":
            return [float(value) for value in array.astype(float).filled(np.nan).ravel()]
    except (TypeError, ValueError, OverflowError):
        pass
    refuse(call, f"{what} cannot be this {type(values).__name__}",
           "Give real numbers in one dimension, and times in seconds from the first start.")


def number_of(call: str, what: str, value: object) -> float:
    numbers = numbers_of(call, what, value)
    if len(numbers) != 1:
        refuse(call, f"{what} has {len(numbers)} values", "Give one number.")
    return numbers[0]


def lists_of(call: str, controls: Any) -> dict[bytes, list[float]]:
    return {encoded(name): numbers_of(call, repr(name), values)
            for name, values in items_of(call, {} if controls is None else controls)}
