"""A route's query, as a pydantic model that is made from the function which the route calls.

The command line names its options after the same arguments, so the two cannot drift apart. FastAPI
is not left to read the query: it takes a bare flag for an empty value, and keeps only the last of a
repeated one.
"""

import inspect
import typing
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from typing import Any
from urllib.parse import unquote_plus

from docstring_parser import numpydoc
from pydantic import BaseModel, ConfigDict, Field, ValidationError, create_model, field_validator

from smgadb.errors import InputError, suggestion

Pairs = list[tuple[str, str]]

_NAMES = {"tectonic_class": "class"}
_OF_THE_SERVER = {"db", "out", "records", "spectrum", "encoding", "scheduler", "workers", "file"}
_OPPOSITES = {"published": "mine", "real": "synthetic"}
# By the first word of the type of pydantic's error.
_WANTED = {
    "bool": "true or false",
    "int": "a whole number",
    **dict.fromkeys(("float", "finite"), "a number, such as 6.5"),
    **dict.fromkeys(("tuple", "missing", "too"), "two numbers, such as 0.1,2"),
}
_MOST_VALUES = 500


class Query(BaseModel):
    """Fields have the names of the function's arguments."""

    model_config = ConfigDict(
        alias_generator=lambda name: _NAMES.get(name, name),
        allow_inf_nan=False,
        str_strip_whitespace=True,
        protected_namespaces=(),
    )

    @field_validator("*", mode="wrap")
    @classmethod
    def _one_or_several(cls, texts: list[str], validate: Callable[[Any], Any]) -> Any:
        """A value is taken as it stands if it can be, and else as a list, which commas may part."""
        failures = []
        for form in (texts[0] if len(texts) == 1 else texts, ",".join(texts).split(",")):
            try:
                return validate(form)
            except ValidationError as failure:
                failures.append(failure)
        raise failures[0]


def build_query(
    function: Callable[..., Any], *explained_by: Callable[..., Any], without: Sequence[str] = ()
) -> type[Query]:
    """Descriptions come from the function's docstring, else from those of `explained_by`.

    An argument that takes a path or a function is never offered.
    """
    texts = {
        name: " ".join((entry.description or "").split())
        for each in (*explained_by, function)
        for entry in numpydoc.parse(inspect.getdoc(each) or "").params
        for name in entry.arg_name.split(", ")
    }
    arguments: dict[str, tuple[Any, Any]] = {}
    for name, each in inspect.signature(function).parameters.items():
        if each.kind is each.VAR_KEYWORD:
            hints = typing.get_type_hints(typing.get_args(each.annotation)[0])
            arguments |= {key: (hint, None) for key, hint in hints.items()}
        else:
            arguments[name] = each.annotation, ... if each.default is each.empty else each.default
    fields: dict[str, Any] = {
        name: (hint, Field(default, description=texts.get(name, "")))
        for name, (hint, default) in arguments.items()
        if name not in (*_OF_THE_SERVER, "progress", *without) and "Path" not in repr(hint)
    }
    return create_model(function.__name__, __base__=Query, **fields)


@cache
def join_queries(*models: type[Query]) -> type[Query]:
    return create_model("Joined", __base__=tuple(dict.fromkeys(models))[::-1] or Query)


@cache
def describe_query(model: type[Query]) -> list[dict[str, Any]]:
    """Its parameters, as OpenAPI has them."""
    schema = model.model_json_schema()
    return [
        {
            "name": name,
            "in": "query",
            "required": name in schema.get("required", ()),
            "description": own.pop("description", ""),
            "schema": own,
        }
        for name, own in schema["properties"].items()
    ]


def query_pairs(query: str) -> Pairs:
    """Names may have the options' hyphens. A bare name is a flag, and an empty value is none.

    >>> query_pairs("min-mw=7&max_mw=&mine")
    [('min_mw', '7'), ('mine', 'true')]
    """
    parts = (part.partition("=") for part in query.split("&") if part)
    pairs = ((name, unquote_plus(value) if equals else "true") for name, equals, value in parts)
    return [(unquote_plus(name).replace("-", "_"), text) for name, text in pairs if text.strip()]


def read_arguments(pairs: Pairs, model: type[Query]) -> dict[str, Any]:
    """The function's keyword arguments, as far as they are given. An unknown name is refused."""
    kinds = {str(field.alias): field.annotation for field in model.model_fields.values()}
    given, negated = dict[str, list[str]](), set()
    for written, text in pairs:
        name = _NAMES.get(written, written)
        flag = _OPPOSITES.get(name, name.removeprefix("no_"))
        if name not in kinds and kinds.get(flag) in (bool, bool | None):
            negated.add(name := flag)
        if name not in kinds:
            raise _refuse_unknown(name, kinds)
        given.setdefault(name, []).append(text.strip())
    try:
        arguments = model.model_validate(given).model_dump(exclude_unset=True)
    except ValidationError as failure:
        raise _refuse_value(failure.errors()[0], given) from None
    for name, value in arguments.items():
        if isinstance(value, list) and len(value) > _MOST_VALUES:
            raise InputError(
                f"is given {len(value)} times", place=name, remedy=f"Keep at most {_MOST_VALUES}"
            )
    return arguments | {name: not arguments[name] for name in negated}


def _refuse_value(error: Mapping[str, Any], given: dict[str, list[str]]) -> InputError:
    name, (kind, _, fault) = error["loc"][0], error["type"].partition("_")
    if name not in given:
        return InputError("is missing", place=name, remedy="Add it")
    # A list where only one value fits. Within a union, the error lies a level deeper.
    if len(texts := given[name]) > 1 and fault == "type" and len(error["loc"]) == 1:
        return InputError(f"is given {len(texts)} times", place=name, remedy="Keep at most 1")
    wanted = _WANTED.get(kind) or error.get("ctx", {}).get("expected", "one value")
    return InputError(
        f"{','.join(texts)[:60]!r} cannot be used", place=name, remedy=f"Give {wanted}"
    )


def _refuse_unknown(name: str, known: Iterable[str]) -> InputError:
    if name in _OF_THE_SERVER:
        cause = "is not for a request to choose: none can name a file, a workspace or a scheduler"
        return InputError(cause, place=name, remedy="Leave it out, or use the command line")
    remedy = suggestion(name[:60], known, most_listed=40) if known else "Leave it out"
    return InputError("is not a parameter here", place=name[:60], remedy=remedy)
