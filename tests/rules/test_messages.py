"""Whole messages: several sentences and markers, odd typing, code, and sheer size."""

import re
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nrr_phi_chain import phi
from nrr_phi_chain.core.errors import InputError
from nrr_phi_chain.core.record import CATEGORIES
from tests.rules.helpers import analysed, contexts, drafts, markers, texts


@pytest.mark.parametrize("text", ["", " ", "\n\t\u3000"])
def test_blank_text_has_no_draft(text):
    assert (markers(text), drafts(text)) == ([], [])


@pytest.mark.parametrize("text", ["Hi. I slept well. Did you?", "...", "😊", "a\0b", "\ud800"])
def test_text_with_nothing_to_split_is_one_draft(text):
    [draft] = drafts(f" {text}\n")
    assert (draft.text, draft.context, draft.kind) == (text, "literal", "segment")
    assert draft.span == (1, len(text) + 1)


def test_anything_but_a_string_is_refused():
    with pytest.raises(InputError, match="must be a str, not bytes"):
        phi(b"but")


def test_a_split_stays_within_its_sentences_and_the_others_are_kept():
    text = "Hi, Dr. Lee! I like it. But it costs $3.50. We went, but it was shut. What now?"
    assert [(s.text, s.context, s.link) for s in drafts(text)] == [
        ("Hi, Dr. Lee!", "literal", -1),
        ("I like it", "pre-adv", 0),
        ("it costs $3.50", "post-adv", 0),
        ("We went", "pre-adv", 1),
        ("it was shut", "post-adv", 1),
        ("What now?", "literal", -1),
    ]
    assert all(text[slice(*s.span)] == s.text for s in drafts(text))


def test_japanese_sentences_are_kept_too():
    assert texts("今日は晴れ。行きたいけど、忙しい。また今度。") == [
        "今日は晴れ。",
        "行きたい",
        "忙しい",
        "また今度。",
    ]


@pytest.mark.parametrize(
    ("text", "quotes"),
    [
        ("I like it, but it's far", ["I like it", "it's far"]),
        ("I like it but don't love it", ["I like it", "I like it but don't love it"]),
        ("Hi. I like cats but not dogs.", ["Hi.", "I like cats", "I like cats but not dogs"]),
        ("Though tired, I kept going", ["Though tired, I kept going", "I kept going"]),
        (
            "I met a man who sings but can't dance",
            ["I met a man who sings", "I met a man who sings but can't dance"],
        ),
        ("Maybe I'll stay", ["Maybe I'll stay", "Maybe I'll stay"]),
    ],
)
def test_a_span_holds_enough_of_the_users_words_to_be_quoted(text, quotes):
    assert [text[slice(*draft.span)] for draft in drafts(text)] == quotes


@pytest.mark.parametrize(
    ("text", "tentative"),
    [
        ("He cheated on me and I think it is all my fault.", ["I think it is all my fault"]),
        ("I lost my job. I guess I deserved it.", ["I guess I deserved it"]),
        ("I went home and maybe I'll go back", ["I'll go back"]),
        ("I think it's broken, can you check?", ["I think it's broken"]),
        ("浮気されて、私のせいだと思う", ["私のせいだと思う"]),
        ("It is late, I think", ["It is late, I think"]),
        ("Well, I think so. Thanks!", ["Well, I think so. Thanks!"]),
        ("If it rains, I guess I stay", ["If it rains, I guess I stay"]),
        ("Could you maybe make it shorter?", []),
        ("I wonder if you could help me.", []),
        ("Is there anything that might help?", []),
    ],
)
def test_a_hedge_covers_its_own_clause_and_no_question(text, tentative):
    assert [draft.text for draft in drafts(text) if draft.hedged] == tentative


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Maybe I'll quit, but I need money", ["Maybe I'll quit?", "I'll quit?", "I need money"]),
        (
            "I like it but might not buy it",
            ["I like it", "I might not buy it?", "I will not buy it?"],
        ),
        ("I think it's good but risky", ["I think it's good?", "risky?"]),
        ("I think it's good but I won't go", ["I think it's good?", "I won't go"]),
        ("I think both Al and Jo left", ["I think Al left?", "I think Jo left?"]),
        ("It rains. Maybe I'll stay.", ["It rains.", "Maybe I'll stay.?", "I'll stay?"]),
        ("雨かもしれないけど行く", ["雨かもしれない?", "雨だ?", "行く"]),
    ],
)
def test_doubt_marks_exactly_the_drafts_under_it(text, expected):
    assert [s.text + "?" * s.hedged for s in drafts(text)] == expected


def test_a_fork_inside_a_side_has_a_link_of_its_own():
    found = drafts("I want either tea or coffee but I'm broke")
    assert [(s.text, s.role, s.link) for s in found] == [
        ("I want either tea or coffee", "side", 0),
        ("I want tea", "rival", 1),
        ("I want coffee", "rival", 1),
        ("I'm broke", "side", 0),
    ]


def test_every_category_of_the_taxonomy_is_found():
    text = (
        "I go but he stays. I run whereas he walks. I go even though it rains. Maybe it stops. "
        "I think so. I should go. Either I go or I stay. Everyone loves someone."
    )
    assert tuple(category for _, category in markers(text)) == CATEGORIES


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("I LIKE IT BUT DON'T LOVE IT", ["I LIKE IT", "I DON'T LOVE IT"]),
        ("I’m tired but can’t sleep", ["I’m tired", "I can’t sleep"]),
        ("Ｉ　ｇｏ，　ｂｕｔ　ｈｅ　ｗｏｎ＇ｔ．", ["Ｉ　ｇｏ", "ｈｅ　ｗｏｎ＇ｔ"]),
        ("İstanbul is big but I like it", ["İstanbul is big", "I like it"]),
        ("I like it 😊 but it's dear 😢", ["I like it 😊", "it's dear 😢"]),
        ("I like it,but it's dear", ["I like it", "it's dear"]),
        ("I like it — but it's dear", ["I like it", "it's dear"]),
        ("I like it but\nit's dear", ["I like it", "it's dear"]),
        ("I like it\r\nbut it's dear", ["I like it", "it's dear"]),
        ("I want to, but... I can't", ["I want to", "I can't"]),
        ("I went even   though it rained", ["I went", "it rained"]),
        ("1. I like it\n2. But it is dear", ["1. I like it", "it is dear"]),
        ("I don`t go but he won`t mind", ["I don`t go", "he won`t mind"]),
        ("I go\0 but \ud800 he stays", ["I go\0", "\ud800 he stays"]),
    ],
)
def test_the_way_of_typing_changes_nothing(text, expected):
    assert texts(text) == expected


@pytest.mark.parametrize(
    "text",
    [
        "run `a but b` now",
        "run ``a ` but b`` now",
        "```\nx = 1 # but maybe\n```",
        "```py\nthe fence is open but never closed",
        "~~~\na but b\n~~~",
        "see https://example.com/a/but/maybe?x=yet now",
        "see www.example.com/but/b now",
        "https://example.com/wiki/しかし を見て",
        "call maybe_none or but.py now",
        'the word "but" is short',
        "le début est là",
    ],
)
def test_code_urls_and_names_are_not_searched(text):
    assert (markers(text), texts(text)) == ([], [text])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("I ran `f(a. b` but it fails", ["I ran `f(a. b`", "it fails"]),
        ("I saw https://a.example/x, but it's down", ["I saw https://a.example/x", "it's down"]),
        ("https://a.example/xを見たけど難しい", ["https://a.example/xを見た", "難しい"]),
        ("```\na. b\n```\nI ran it but it fails", ["```\na. b\n```", "I ran it", "it fails"]),
    ],
)
def test_code_and_urls_stay_whole_inside_drafts(text, expected):
    assert texts(text) == expected


PIECES = (
    *"but though although however yet despite maybe might both and either or all some".split(),
    *"I it is not don't the a no nothing only like good".split(),
    *"けど が でも のに かも も か 犬 行く".split(),
    *",.;?()\n`😊、。「」\0",
    "NAME",
    "NAME",
)


@settings(max_examples=1500)
@given(st.lists(st.sampled_from(PIECES), max_size=14))
@pytest.mark.slow
def test_no_word_is_lost_and_every_span_is_true(pieces):
    named = (f"zq{index}x" if piece == "NAME" else piece for index, piece in enumerate(pieces))
    text = "".join(piece + " " * piece.isascii() for piece in named)
    found_markers, found = analysed(text)[1:3]
    assert all(marker.text == text[marker.start : marker.end] for marker in found_markers)
    assert all(s.text.strip() and 0 <= s.span[0] < s.span[1] <= len(text) for s in found)
    kept = " ".join(draft.text for draft in found)
    assert [name for name in re.findall(r"zq\d+x", text) if name not in kept] == []


def test_a_coordination_cut_short_by_a_connective_stays_whole():
    assert texts("either tea or but I can't say") == ["either tea or", "I can't say"]


@given(st.text(st.characters(exclude_categories=())))
def test_any_text_is_analysed(text):
    assert bool(drafts(text)) == bool(text.strip())


@pytest.mark.parametrize(
    "unit",
    [
        "I go but not you ",
        "maybe I go, ",
        "either a or ",
        "x and although I go, ",
        "犬も",
        "行くかも、",
    ],
)
def test_thousands_of_markers_do_not_multiply_the_text(unit):
    text = unit * 1500
    found_markers, found = analysed(text)[1:3]
    assert len(found_markers) >= 1499
    assert sum(len(draft.text) for draft in found) < 8 * len(text)


@pytest.mark.parametrize("filler", [" ", "`", ".", ",", "(", "a", "あ"])
@pytest.mark.slow
def test_a_million_characters_of_one_kind_are_analysed(filler):
    assert contexts(f"I go but he stays {filler * 1_000_000}")[:2] == ["pre-adv", "post-adv"]


def test_importing_the_rules_compiles_no_scanner():
    code = (
        "from nrr_phi_chain.mapping.rules.scan import scanner_for;"
        "print(scanner_for.cache_info().currsize)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "0"
