"""Conversations for the tests of `inspect`."""

import random

from nrr_phi_chain import Reading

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
