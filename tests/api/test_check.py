"""What `check` answers for each kind of file has the type that it declares."""

import pytest
from pydantic import TypeAdapter

import smgadb
from smgadb.answers.check import CheckAnswer
from smgadb.workflows.kinds import KINDS
from tests.frozen import TESTS, unpacked

ANSWER = TypeAdapter(CheckAnswer)


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    return unpacked(TESTS / "format_2", tmp_path_factory.mktemp("files"))


@pytest.mark.filterwarnings("ignore::smgadb.SmgadbWarning")
@pytest.mark.parametrize("kind", KINDS)
def test_the_answer_has_its_type_and_no_other_key(files, kind):
    found = smgadb.check(files / f"{'region' if kind == 'preset' else kind}.toml")
    assert found["kind"] == kind
    assert ANSWER.dump_python(ANSWER.validate_python(found), mode="json") == found
