"""What a user said in other threads reaches the model, with or without an extractor."""

from functools import cache

import pytest

from nrr_phi_chain import PhiChatModel, PhiMemory, Reading
from nrr_phi_chain.extraction.types import Extraction
from tests.fakes import Extractor, Model
from tests.memory.everyday_cases import THREADS, UNWANTED, WANTED

READINGS = {
    "I've been vegetarian for ten years.": "The user does not eat meat or fish.",
    "I drive a 2016 Skoda Octavia.": "The user owns an estate vehicle made by Skoda.",
}


def paraphrase(request):
    text = READINGS.get(request.text, f"The user is telling the assistant this: {request.text}")
    readings = Reading(text=text, confidence=0.9), Reading(text="A joke.", confidence=0.1)
    return Extraction(readings, unclear=False)


def send(memory, text, thread, reply="Fine."):
    model = Model(script=[reply])
    config = {"configurable": {"thread_id": thread, "user_id": "tom"}}
    PhiChatModel(llm=model, memory=memory).invoke(text, config)
    return model.seen[-1][-1].text.removeprefix(text)


@cache
def played(extracts):
    memory = PhiMemory(scope="user", extractor=Extractor(paraphrase) if extracts else None)
    for number, (said, reply) in enumerate(THREADS):
        send(memory, said, f"thread {number}", reply)
    return memory


def note_for(message, extracts):
    memory = played(extracts)
    try:
        return send(memory, message, "new")
    finally:
        memory.forget("new")


@pytest.mark.parametrize("extracts", [False, True])
@pytest.mark.parametrize(("message", "wanted"), WANTED)
@pytest.mark.slow
def test_a_request_gets_the_fact_that_bears_on_it(message, wanted, extracts):
    assert wanted in note_for(message, extracts)


@pytest.mark.parametrize("extracts", [False, True])
@pytest.mark.parametrize("message", UNWANTED)
def test_an_unrelated_message_gets_no_note(message, extracts):
    assert note_for(message, extracts) == ""


def test_a_reading_finds_the_words_that_it_came_from():
    assert note_for("Do I eat meat?", extracts=False).count("vegetarian") == 0
    note = note_for("Do I eat meat?", extracts=True)
    assert '"I\'ve been vegetarian for ten years."' in note
    assert "fish" not in note
