"""Conversations for the tests of `inspect`."""

import random
from contextlib import suppress

from nrr_phi_chain import PhiChatModel, PhiMemory, Reading
from tests.fakes import Model

BANK = [Reading(text="the bank of the river"), Reading(text="the bank that keeps money")]


def short_talk(memory, thread="demo"):
    return [
        memory.observe("Meet me at the bank.", thread, readings=BANK),
        memory.observe("I want to go, but I'm scared to go.", thread),
        memory.observe("I like early mornings.", thread),
        memory.observe("I mean down by the river.", thread),
        memory.observe("I don't like early mornings.", thread),
    ]


def long_talk(memory, thread="long", turns=500):
    pick = random.Random(0).choice
    things = "garden piano harbour recipe ladder museum jacket lantern".split()
    places = "京都 図書館 温泉 会議 引っ越し".split()
    for number in range(1, turns + 1):
        thing, place = f"{pick(things)} {number}", pick(places)
        messages = [
            (f"I love the {thing}, but it costs too much.", None),
            (f"Maybe we should sell the {thing}.", None),
            (f"We saw the {thing} today.", None),
            (f"I {pick(['like', 'do not like'])} the {pick(things)}.", None),
            (f"{place}に行きたいけど、{number}日は時間がない。", None),
            (f"はしの話を{number}回した。", ["川にかかる橋のこと", "食事に使う箸のこと"]),
            ("食事に使う箸のことです。", None),
        ]
        text, readings = pick(messages)
        memory.observe(text, thread, readings=readings)


def evening_plans(store, thread="demo"):
    """A little of everything. The user's thread `may` holds what they said before."""
    memory = PhiMemory(store, scope="user")
    memory.observe("My sister Ines is allergic to shellfish.", "may", user="ann")
    memory.observe("I live in Paris.", "may", user="ann")
    question = "Do you mean the river bank or the savings bank?"
    readings = ["the river bank", "the savings bank"]
    memory.observe("Find a restaurant near the bank.", thread, readings, user="ann")
    memory.add_reply(question, thread)
    memory.observe("The first one.", thread, reply_to=question)
    memory.add_reply("Casa do Rio is right on the water.", thread)
    for text, reply in [
        ("Book a table for 7pm.", "Booked for 7pm."),
        ("Actually make it 8pm.", "Moved to 8pm."),
        ("I want to invite my boss, but I don't want to invite him.", "What holds you back?"),
        ("I've decided: I'm inviting my boss.", "Then I will add a seat."),
        ("What is my sister Ines allergic to?", "Shellfish. I will tell the restaurant."),
        ("I live in Berlin now.", RuntimeError("down")),
    ]:
        chat = PhiChatModel(llm=Model(script=[reply]), memory=memory)
        with suppress(RuntimeError):
            chat.invoke(text, {"configurable": {"thread_id": thread, "user_id": "ann"}})
    return memory
