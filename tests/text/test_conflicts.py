import pytest

from nrr_phi_chain.languages import DEFAULT_LANGUAGES
from nrr_phi_chain.text.conflicts import contradicts
from nrr_phi_chain.text.lexicon import lexicon_for

read = lexicon_for(DEFAULT_LANGUAGES).read


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("I love this job", "I don't love this job"),
        ("I don't love this job anymore.", "Actually, I really love my job!"),
        ("Long day. I love this job.", "Honestly I hate this job"),
        ("I drink wine every night", "I never drink"),
        ("I have money", "I have no money"),
        ("I can swim", "I don't think I can swim"),
        ("I like it", "I don't like it"),
        ("I'm hired.", "I'm not hired."),
        ("I smoke", "I no longer smoke"),
        ("My wife likes sushi", "My wife doesn't like sushi"),
        ("He has a car", "He doesn't have a car"),
        ("I got the job", "I didn't get the job"),
        ("I like coffee", "I hate coffee"),
        ("I hate coffee", "I don't hate coffee"),
        ("A man is thinking", "There is no man thinking"),
        ("Someone is feeding the cat", "Nobody is feeding the cat"),
        ("私は学生です", "私は学生ではありません"),
        ("お金がある", "お金がない"),
        ("この仕事が好きです", "この仕事は好きじゃない"),
        ("犬が好きです", "犬が嫌いです"),
        ("仕事をやめたい", "仕事をやめたくない"),
        ("男性が本を読んでいる", "本を読んでいる男性は一人もいない"),
    ],
)
def test_contradictions(first, second):
    assert contradicts(read(second), read(first))
    assert contradicts(read(first), read(second))


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("I love this job", "I don't love this city"),
        ("I love this job", "She doesn't love this job"),
        ("My wife likes sushi", "My son doesn't like sushi"),
        ("The dog chased the cat", "The cat didn't chase the dog"),
        ("I drink tea", "I don't drink wine"),
        ("I drink", "I don't drink wine"),
        ("I don't love this job", "Do I love this job?"),
        ("Do I need a car?", "I don't need a car"),
        ("do i need a car", "I don't need a car"),
        ("That's all I need", "No, that's all"),
        ("I don't love this job", "I hate this job"),
        ("If it rains, I will go.", "If it's sunny, I won't go."),
        ("I like coffee", "I don't love coffee"),
        ("I don't love coffee", "I don't hate coffee"),
        ("I want to sleep", "I can't sleep"),
        ("I was happy", "I am not happy"),
        ("I read a lot of novels", "I haven't read that yet"),
        ("I want to travel", "I don't want to"),
        ("I want tea", "No I want tea please"),
        ("I can come on Friday", "I can't come on Monday"),
        ("お金を借りた", "お金がない"),
        ("雨が降る", "雨が降るかもしれない"),
        ("猫が好きです", "犬は好きじゃない"),
        ("車は必要ですか", "車は必要ない"),
        ("Ich habe ein Auto und bin froh", "Ich habe kein Auto und bin froh"),
    ],
)
def test_what_is_no_contradiction(first, second):
    assert not contradicts(read(second), read(first))
    assert not contradicts(read(first), read(second))
