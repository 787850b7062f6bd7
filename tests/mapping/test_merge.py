import pytest

from nrr_phi_chain import PhiMemory, Reading, phi
from tests.fakes import SameVector


@pytest.mark.parametrize(
    ("a", "b"),
    [
        ("I don't want the job.", "i do not want a job"),
        ("I can’t swim!", "I cannot swim"),
        ("She's got it", "She has got it."),
        ("It's late", "IT IS LATE"),
        ("John's leaving", "John is leaving"),
        ("We won't go", "we will not go…"),
        ("I'd better go", "I had better go"),
        ("I dont know", 'I "don\'t" know'),
        ("No, I stay", "no i stay"),
        ("A well-known actor", "The well known actor"),
        ("ＡＢＣを、買った。", "abcを買った"),
    ],
)
def test_restatements_become_one_record_with_both_sources(a, b):
    (record,) = phi(a, readings=[b]).records
    assert (record.text, record.metadata["sources"]) == (a, ("rule", "caller"))
    memory = PhiMemory()
    memory.observe(a, "u")
    memory.observe(b, "u")
    assert len(memory.records("u")) == 1


@pytest.mark.parametrize(
    ("a", "b"),
    [
        ("I want to quit", "I don't want to quit"),
        ("The dog bit the man", "The man bit the dog"),
        ("I have 2 kids", "I have 3 kids"),
        ("It is -5 outside", "It is 5 outside"),
        ("Take 1.5 pills", "Take 15 pills"),
        ("Take .5 mg", "Take 5 mg"),
        ("It costs $5", "It costs €5"),
        ("x < y", "x > y"),
        ("x != y", "x = y"),
        ("I write C++", "I write C"),
        ("Plan A is best", "Plan is best"),
        ("I have a few friends", "I have few friends"),
        ("No, more sugar", "No more sugar"),
        ("The dog's bone", "The dog is a bone"),
        ("Don't. Stop.", "Don't stop."),
        ("I'm not sure, it is safe", "I'm not sure it is safe"),
        ("It is 10²", "It is 102"),
        ("We'll go", "Well go"),
        ("The film 👍", "The film 👎"),
        ("I lent it to her", "I lent it to him"),
        ("猫が犬を追う", "犬が猫を追う"),
        ("辞めたい", "辞めたくない"),
        ("वह कल आया", "वह काल आया"),
    ],
)
def test_different_statements_stay_apart_with_any_embedder(a, b):
    assert len(phi(a, readings=[b], embeddings=SameVector()).records) == 2
    memory = PhiMemory(embeddings=SameVector())
    memory.observe(a, "u")
    memory.observe(b, "u")
    assert len(memory.records("u")) == 2


def test_a_reading_that_restates_the_text_competes_at_its_own_confidence():
    readings = [Reading(text="i saw her duck", confidence=0.2), Reading(text="She dodged")]
    (group,) = phi("I saw her duck.", readings=readings).groups
    assert [r.weight for r in group.rivals] == [0.2, 0.5]


def test_readings_that_restate_both_sides_do_not_make_them_rivals():
    (group,) = phi("I like it, but it hurts", readings=["I like it.", "It hurts."]).groups
    assert (len(group.held), group.rivals) == (2, ())
