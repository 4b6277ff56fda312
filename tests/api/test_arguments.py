"""A wrong argument to any public function is an InputError that names it."""

import inspect
import pickle
from collections.abc import Iterable
from pathlib import Path
from types import FunctionType
from typing import Literal

import numpy as np
import pandas as pd
import pytest

import smgadb
from smgadb.api.arguments import naming_wrong_arguments

FUNCTIONS = [name for name in smgadb.__all__ if inspect.isfunction(getattr(smgadb, name))]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_an_unknown_keyword_is_named(name, tmp_path):
    paths = [tmp_path] if name == "read_records" else []
    with pytest.raises(smgadb.InputError, match="colour"):
        getattr(smgadb, name)(*paths, colour="red")


@pytest.mark.parametrize("wrong", [object(), 7.5, None, [[1]], {1: 2}], ids=type)
@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_wrong_required_argument_is_refused(name, wrong, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    function = getattr(smgadb, name)
    required = [p for p in inspect.signature(function).parameters.values() if p.default is p.empty]
    by_place = [wrong for p in required if p.kind not in (p.KEYWORD_ONLY, p.VAR_KEYWORD)]
    by_name = {p.name: wrong for p in required if p.kind is p.KEYWORD_ONLY}
    if not by_place and not by_name:
        by_name = {"ids": object()} if name == "read_records" else {"db": object()}
    with pytest.raises(smgadb.InputError):
        function(*by_place, **by_name)


@pytest.mark.parametrize(
    ("call", "said"),
    [
        (lambda: smgadb.models(min_mww=7), "Did you mean 'min_mw'"),
        (lambda: smgadb.models(min_mw=[7]), "min_mw"),
        (lambda: smgadb.sql(5), "Give text"),
        (lambda: smgadb.show(), "missing a required argument"),
        (lambda: smgadb.init("simulate", out=3), "out: 3 cannot be used. Give a path or text"),
    ],
)
def test_the_message_gives_the_place_and_the_remedy(call, said):
    with pytest.raises(smgadb.InputError, match=said):
        call()


def test_a_bug_is_not_blamed_on_good_arguments():
    def broken(count: int, names: list[str] | None = None):
        return {}[count]

    with pytest.raises(KeyError):
        naming_wrong_arguments(broken)(1, ("a",))
    with pytest.raises(smgadb.InputError, match=r"names.*a list \(each text\)"):
        naming_wrong_arguments(broken)(1, [2])


def test_public_functions_can_be_sent_to_another_process():
    assert pickle.loads(pickle.dumps(smgadb.simulate)) is smgadb.simulate


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_annotation_takes_its_default_and_refuses_a_strange_value(name):
    function = getattr(smgadb, name).__wrapped__
    for key, parameter in inspect.signature(function).parameters.items():
        if parameter.default is not parameter.empty:
            alone = FunctionType((lambda value: 1 / 0).__code__, function.__globals__)
            alone.__annotations__ = {"value": parameter.annotation}
            with pytest.raises(ZeroDivisionError):
                naming_wrong_arguments(alone)(parameter.default)
            with pytest.raises(smgadb.InputError, match="cannot be used") as raised:
                naming_wrong_arguments(alone)(object())
            assert "its help" not in raised.value.remedy, key


@pytest.mark.parametrize(
    ("hint", "good", "bad", "remedy"),
    [
        (int, np.int64(3), "3", "a whole number"),
        (float | None, 3, True, "a number"),
        (tuple[float, float], np.array([1, 2]), 1, "a list"),
        (str | Iterable[str], {"a"}, ["a", 1], "a list (each text)"),
        (Path | str, Path("a"), 3, "a path or text"),
        (Literal["a", "b"], "a", "c", "'a' or 'b'"),
        ("Path | pd.DataFrame", pd.DataFrame(), [], "a path or a DataFrame"),
    ],
)
def test_what_stands_for_a_type_is_not_blamed(hint, good, bad, remedy):
    def broken(value):
        raise KeyError

    broken.__annotations__ = {"value": hint}
    with pytest.raises(KeyError):
        naming_wrong_arguments(broken)(good)
    with pytest.raises(smgadb.InputError) as raised:
        naming_wrong_arguments(broken)(bad)
    assert raised.value.remedy == f"Give {remedy}"
