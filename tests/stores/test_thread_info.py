"""`ThreadInfo` is still the tuple that the first release returned, and serialises by name."""

import copy
import json
import pickle
from datetime import UTC, datetime

import pytest
from pydantic import TypeAdapter
from pydantic_core import to_json

from nrr_phi_chain.memory.stores import Cursor, ThreadInfo

FOUR = ("t", 2, datetime(2026, 1, 2, tzinfo=UTC), Cursor(3, "e3"))
INFO = ThreadInfo(*FOUR, "ann")


def assert_named(rows):
    [row] = rows
    assert datetime.fromisoformat(row.pop("updated")) == INFO.updated
    assert row == {"thread": "t", "turns": 2, "end": [3, "e3"], "user": "ann"}


def test_it_is_built_unpacked_indexed_and_compared_as_four_values():
    thread, turns, updated, end = INFO
    assert (thread, turns, updated, end) == FOUR == INFO == ThreadInfo(*FOUR)
    assert (INFO[0], INFO[-1], INFO[:2], len(INFO)) == ("t", FOUR[3], ("t", 2), 4)
    assert sorted([INFO._replace(thread="u"), INFO]) == [INFO, ("u", *FOUR[1:])]
    assert INFO in {FOUR}
    assert ThreadInfo(thread="t", turns=2, updated=updated, end=end).user is None
    with pytest.raises(AttributeError):
        INFO.turns = 3


def test_copies_keep_the_user():
    for again in (
        pickle.loads(pickle.dumps(INFO)),
        copy.deepcopy(INFO),
        INFO._replace(turns=2),
        ThreadInfo(**INFO._asdict()),
    ):
        assert (again, again.user) == (INFO, "ann")


def test_pydantic_writes_field_names():
    assert_named(json.loads(to_json([INFO])))
    assert_named(json.loads(TypeAdapter(list[ThreadInfo]).dump_json([INFO])))


def test_pydantic_reads_what_it_wrote():
    again = TypeAdapter(ThreadInfo).validate_json(to_json(INFO))
    assert (again, again.user) == (INFO, "ann")


@pytest.mark.parametrize("model", [None, list[ThreadInfo]], ids=["untyped", "typed"])
def test_fastapi_writes_field_names(model):
    app = pytest.importorskip("fastapi").FastAPI()
    app.get("/threads", response_model=model)(lambda: [INFO])
    with pytest.importorskip("fastapi.testclient").TestClient(app) as client:
        assert_named(client.get("/threads").json())
        assert client.get("/openapi.json").status_code == 200
