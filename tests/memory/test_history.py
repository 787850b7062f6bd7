"""A replay gives each turn as it was, from the checkpoint or from pages of the log."""

import random

import pytest

from nrr_phi_chain import PhiMemory
from nrr_phi_chain.memory.log import journal
from nrr_phi_chain.memory.log.events import header
from nrr_phi_chain.memory.stores import START


def seen(turns):
    return [(t.number, t.text, t.note, t.trace, t.state.weights) for t in turns]


@pytest.mark.parametrize("seed", range(3))
def test_withdrawals_across_pages(monkeypatch, seed):
    monkeypatch.setattr(journal, "EVENTS_AT_ONCE", 4)
    monkeypatch.setattr(journal, "UNSAVED_TURNS", 3)
    monkeypatch.setattr(journal, "SAVE_EVERY", 2)
    memory, chance, expected = PhiMemory(), random.Random(seed), []
    for step in range(40):
        if len(expected) > 7 and step % 6 == 0:
            del expected[-chance.randint(1, 7) :]
            event = {**header(len(expected) + 1), "type": "withdraw"}
            assert memory.store.append("t", [event], START.advanced(memory.events("t")))
        text = chance.choice([f"Actually make it {step % 12 + 1}pm.", f"I saw {step} bats."])
        expected += seen([memory.observe(text, "t")])
    assert len(memory.events("t")) > 40
    assert seen(memory.history("t")) == expected
    for last in (1, 3, 9, 99):
        assert seen(memory.history("t", last=last)) == expected[-last:]
    assert seen(memory.history("t", last=0)) == []
