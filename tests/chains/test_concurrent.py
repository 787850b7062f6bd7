import subprocess
import sys
import threading

import pytest

from nrr_phi_chain import PhiChatModel, PhiMemory, ProviderError, Reading
from nrr_phi_chain.core.errors import SetupError
from nrr_phi_chain.extraction.types import Extraction
from tests.fakes import BANK, MONEY, QUIT, RIVER, Extractor, on, said
from tests.loopback import KEY, READINGS, Reply
from tests.shared_data import ROOT


def concurrent(model, answer=None, delay=0.0):
    memory = PhiMemory(extractor=Extractor(answer, delay))
    return PhiChatModel(llm=model, memory=memory, extraction="concurrent")


async def test_the_reply_does_not_wait_and_the_next_turn_does(model):
    replied = threading.Event()

    def answer(request):
        assert replied.wait(20)
        return Extraction((MONEY, RIVER) if request.text == BANK else ())

    chat = concurrent(model, answer, delay=0.05)
    assert (await chat.ainvoke(BANK, on("u"))).response_metadata["phi"]["records"] == 1
    replied.set()
    summary = (await chat.ainvoke("Is the bank far?", on("u"))).response_metadata["phi"]
    assert RIVER.text in summary["note"]
    assert model.seen[1][0] == model.seen[0][0]


@pytest.mark.parametrize(
    ("text", "readings"),
    [(BANK, ["one", "two"]), (BANK, [BANK, "two"]), (QUIT, ["I want to quit", "x", "y"])],
)
def test_late_readings_give_the_groups_of_inline_ones(model, text, readings):
    def shape(memory):
        (group,) = memory.state("u").groups
        return [[r.text for r in part] for part in (group.records, group.rivals, group.held)]

    chat = concurrent(model, lambda request: Extraction(tuple(Reading(text=t) for t in readings)))
    chat.invoke(text, on("u"))
    inline = PhiMemory()
    inline.observe(text, "u", readings)
    assert shape(chat.memory) == shape(inline) == shape(PhiMemory(chat.memory.store))


def test_late_evidence_counts_for_its_own_turn(model):
    def answer(request):
        if request.text == BANK:
            return Extraction((MONEY, RIVER))
        return Extraction((), ("t1.3",) if request.text == "The second" else (), ())

    chat = concurrent(model, answer)
    notes = [
        chat.invoke(t, on("u")).response_metadata["phi"]["note"]
        for t in (BANK, "The second", "Well then")
    ]
    assert [len(turn.trace.evidence) for turn in chat.memory.history("u")] == [0, 2, 0]
    assert notes == [None] * 3
    assert chat.memory.state("u").groups[0].leader.text == RIVER.text


def test_a_late_fault_shows_and_one_of_set_up_raises_at_the_next_turn(model):
    errors = [ProviderError("busy"), SetupError("bad key")]

    def answer(request):
        raise errors.pop(0)

    chat = concurrent(model, answer)
    chat.invoke("One", on("u"))
    chat.invoke("Two", on("u"))
    with pytest.raises(SetupError, match="bad key"):
        chat.invoke("Three", on("u"))
    assert said(chat.memory) == ["One", "Two"]
    assert "busy" in next(chat.memory.history("u")).error


def test_late_readings_do_not_revive_a_forgotten_thread(model):
    chat = concurrent(model, delay=0.2)
    chat.invoke(BANK, on("u"))
    PhiMemory(chat.memory.store).forget("u")
    assert chat.memory.events("u") == []


@pytest.mark.slow
def test_nothing_is_lost_when_the_program_exits(server, tmp_path):
    server.respond = lambda request: Reply(READINGS, delay=0.5)
    program = f"""
import sys
from nrr_phi_chain import PhiChatModel, PhiMemory, psi_llm
from tests.fakes import Model, on
memory = PhiMemory(sys.argv[1], psi_llm("anthropic:m", {KEY!r}, {server.url!r}))
PhiChatModel(llm=Model(), memory=memory, extraction="concurrent").invoke("A remark", on("u"))
"""
    subprocess.run([sys.executable, "-c", program, tmp_path / "chat.db"], check=True, cwd=ROOT)
    with PhiMemory(tmp_path / "chat.db") as memory:
        assert [record.source for record in memory.records("u")] == ["rule", "llm", "llm"]
