"""A store written by the first release stays readable."""

import json
import shutil

import pytest

from nrr_phi_chain import PhiMemory
from tests.stores.fixtures.make_version_1 import DATABASE, EXPECTED, summary


@pytest.fixture
def memory(path):
    shutil.copy(DATABASE, path)
    with PhiMemory(path) as memory:
        yield memory


def test_it_gives_the_turns_notes_and_records_that_it_was_written_with(memory):
    assert summary(memory) == json.loads(EXPECTED.read_text())


def test_it_holds_every_type_of_event(memory):
    types = {event["type"] for info in memory.threads() for event in memory.events(info.thread)}
    assert types == {"turn", "readings", "reply", "settle", "reopen", "withdraw"}


def test_its_threads_can_go_on_and_be_erased(memory):
    for thread, expected in json.loads(EXPECTED.read_text()).items():
        assert memory.observe("One more thing.", thread).number == len(expected["turns"]) + 1
        assert memory.forget(thread)
    assert memory.threads() == []
