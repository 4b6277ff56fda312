"""Turning a wrong argument of a public function into an `InputError` that names it."""

import inspect
import reprlib
import typing
from collections.abc import Callable, Iterator, Mapping
from functools import wraps
from types import SimpleNamespace
from typing import Any, ParamSpec, TypeVar

from smgadb.errors import InputError, SmgadbError, suggestion

P = ParamSpec("P")
T = TypeVar("T")

# What pydantic's errors ask for, by the first word of their type.
_WANTED = {
    "bool": "True or False",
    "int": "a whole number",
    "float": "a number",
    "string": "text",
    "dict": "a dict whose keys are text",
    "callable": "a function",
    **dict.fromkeys(("list", "tuple", "sequence", "iterable", "Sequence"), "a list"),
    "date": "a date",
    "datetime": "a time",
    "Path": "a path",
    "DataFrame": "a DataFrame",
}


def naming_wrong_arguments(function: Callable[P, T]) -> Callable[P, T]:
    """The function, with a failure blamed on an argument that does not fit its annotation.

    Arguments are looked at only after a failure. So a call that works is never refused or slowed,
    and a bug met with good arguments still shows as itself.
    """

    @wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> T:
        try:
            return function(*args, **kwargs)
        except SmgadbError:
            raise
        except Exception as error:
            if mistake := _find_mistake(function, args, kwargs):
                raise mistake from error
            raise

    return call


def _find_mistake(
    function: Callable[..., Any], args: tuple[Any, ...], kwargs: dict[str, Any]
) -> InputError | None:
    import pandas as pd

    signature, name = inspect.signature(function), function.__name__
    try:
        given = signature.bind(*args, **kwargs).arguments
    except TypeError as error:
        if unknown := [key for key in kwargs if key not in signature.parameters]:
            cause = f"{name} has no argument {unknown[0]!r}"
            return InputError(cause, remedy=suggestion(unknown[0], signature.parameters))
        return InputError(f"{name}: {error}", remedy=f"See help(smgadb.{name})")
    # Without the return value, whose type may be imported for type checkers alone.
    own = {key: hint for key, hint in function.__annotations__.items() if key in given}
    hints = typing.get_type_hints(
        SimpleNamespace(__annotations__=own), function.__globals__, {"pd": pd}
    )
    for key, hint in hints.items():
        values, keys = {key: given[key]}, {key: hint}
        if typing.get_origin(hint) is typing.Unpack:
            values, keys = given[key], typing.get_type_hints(typing.get_args(hint)[0])
        elif signature.parameters[key].kind is inspect.Parameter.VAR_POSITIONAL:
            keys = {key: list[hint]}  # type: ignore[valid-type]
        for place, value in values.items():
            if wanted := _find_wanted(value, keys.get(place, Any)):
                cause = f"{reprlib.repr(value)} cannot be used"
                return InputError(cause, place=place, remedy=f"Give {wanted}")
    return None


def _find_wanted(value: Any, hint: Any) -> str | None:
    """What a value should have been, in words; None if it fits. Any kind of list is a list."""
    from pydantic import TypeAdapter, ValidationError

    from smgadb.files.declarative.base import as_in_a_file

    adapter = TypeAdapter(list[hint], config={"arbitrary_types_allowed": True, "strict": True})
    value, errors = as_in_a_file(value), list[Any]()
    for form in (value, tuple(value)) if isinstance(value, list) else (value,):
        try:
            (checked,) = adapter.validate_python([form])
            if isinstance(checked, Iterator) and checked is not form:
                list(checked)  # an iterable's items are checked as they are taken
            return None
        except ValidationError as failure:
            errors += [] if errors else failure.errors()
    return " or ".join(dict.fromkeys(map(_describe, errors)))


def _describe(error: Mapping[str, Any]) -> str:
    context = error.get("ctx", {})
    kind = context.get("class", error["type"].split("_")[0])
    wanted = _WANTED.get(kind) or context.get("expected") or "what its help describes"
    is_item = isinstance(error["loc"][-1], int) and error["loc"] != (0,)
    return f"a list (each {wanted})" if is_item else wanted
