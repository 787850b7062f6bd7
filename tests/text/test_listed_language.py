"""A language made of plain lists follows the user as far as lists allow."""

import pytest

from nrr_phi_chain import PhiMemory
from nrr_phi_chain.languages import DEFAULT_LANGUAGES, ENGLISH, Language
from nrr_phi_chain.text.answers import answer
from nrr_phi_chain.text.conflicts import contradicts
from nrr_phi_chain.text.lexicon import lexicon_for

SPANISH = Language(
    "Spanish",
    either_or=["o ... o"],
    hedging=["quizás"],
    negation=["no", "nunca"],
    yes=["sí", "claro"],
    no=["no"],
    ordinals=["primero/primera", "segundo/segunda"],
    corrections=["mejor", "en realidad"],
    stop_words="el la los las de del un una a al en es que o y para me te".split(),
)
read = lexicon_for([*DEFAULT_LANGUAGES, SPANISH]).read
BANKS = [read("el banco del río"), read("el banco de ahorros")]
EITHER = "¿El banco de ahorros o el banco del río?"


@pytest.mark.parametrize(
    ("text", "reply_to", "support"),
    [
        ("Sí", "¿El banco del río?", [1, 0]),
        ("No", "¿El banco del río?", [-1, 0]),
        ("Sí", "¿Llevo la comida?", [0, 0]),
        ("El segundo", EITHER, [1, 0]),
        ("segundo", EITHER, [1, 0]),
        ("No es el primero", EITHER, [0, -1]),
        ("2", "1. El banco de ahorros\n2. El banco del río", [1, 0]),
    ],
)
def test_answers(text, reply_to, support):
    assert answer(read(text), read(reply_to), BANKS).support == support


@pytest.mark.parametrize(
    ("text", "changes"),
    [
        ("Mejor a las 20:00", True),
        ("Quizás mejor a las 20:00", False),
        ("Mejor un taxi a las 22:00", False),
    ],
)
def test_changes(text, changes):
    memory = PhiMemory(languages=[*DEFAULT_LANGUAGES, SPANISH])
    memory.observe("Reserva una mesa para las 19:00", "u")
    assert bool(memory.observe(text, "u").trace.revisions) == changes


def test_conflicts():
    assert contradicts(read("No me gusta el café"), read("Me gusta el café"))
    assert not contradicts(read("No me gusta el vino"), read("Me gusta el café"))


def test_a_built_in_language_takes_more_words():
    read = lexicon_for([ENGLISH.extend(yes=["aye"])]).read
    readings = [read("the savings bank"), read("the river bank")]
    assert answer(read("Aye"), read("The river bank?"), readings).support == [0, 1]
