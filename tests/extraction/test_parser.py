import json
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from nrr_phi_chain import ParseError, PhiError, parse_readings
from nrr_phi_chain.extraction.parsing.parser import MAX_READINGS, parse_lines
from nrr_phi_chain.extraction.parsing.reasoning import answer_lines
from tests.shared_data import DATA, needs_data, read_jsonl

A, B = "The seal is an animal.", "The seal is a stamp."
BOTH = [(A, "zoo", 0.7), (B, "office", 0.3)]


def parse_reply(reply):
    return parse_lines(answer_lines(reply))


def parsed(reply):
    return [(r.text, r.context, r.confidence) for r in parse_readings(reply)]


def blocks(form, between="\n"):
    """The two readings, each written in the given form."""
    return between.join(
        form.replace("$N", str(n)).replace("$T", text).replace("$X", context).replace("$C", str(c))
        for n, (text, context, c) in enumerate(BOTH, 1)
    )


LINES = "INTERP: $T\nCONTEXT: $X\nCONFIDENCE: $C"
PLAIN = blocks(LINES, "\n---\n")
OBJECTS = blocks('{"meaning": "$T", "context": "$X", "confidence": $C}', ", ")
DRAFT = "INTERP: A draft.\nCONTEXT: none\nCONFIDENCE: 0.9"

FORMS = [
    blocks("interp: $T\ncontext: $X\nconfidence: $C"),
    blocks("**INTERP**: $T\n**CONTEXT**: $X\n**CONFIDENCE**: **$C**"),
    blocks("**INTERP: $T**\n*CONTEXT:* $X\n__CONFIDENCE:__ `$C`", "\n***\n"),
    blocks("- **INTERP:** $T\n  - **CONTEXT:** $X\n  - **CONFIDENCE:** $C"),
    blocks("* INTERP $N: $T\n* CONTEXT $N: $X\n* CONFIDENCE $N: $C"),
    blocks("> INTERP: $T\n> CONTEXT: $X\n> CONFIDENCE: $C", "\n>\n"),
    blocks("**$N.** INTERP : $T\n\tCONTEXT : $X\n\tCONFIDENCE : $C", "\n\n"),
    blocks("INTERP = $T\nCONTEXT = $X\nCONFIDENCE = $C", "\n===\n"),
    blocks("INTERP - $T\nCONTEXT – $X\nCONFIDENCE — $C"),
    blocks("🔹 INTERP: “$T”\n📍 CONTEXT: '$X'\n✅ CONFIDENCE: $C."),
    blocks("INTERP:\n$T\n\nCONTEXT:\n\n$X\n\nCONFIDENCE:\n$C", "\n\n"),
    blocks("### Interpretation $N\n" + LINES),
    blocks("### Reading $N: a title\n\n" + LINES, "\n\n"),
    blocks("**Interpretation $N: a title**\nInterpretation: $T\nContext: $X\nConfidence: $C"),
    blocks("$N. **A title**\n" + LINES, "\n\n"),
    blocks("## Interpretation $N\n$T\n**Context:** $X\n**Confidence:** $C"),
    blocks("$N. $T\n   - Context: $X\n   - Confidence: $C"),
    blocks("1. The interpretation: $T\n2. Context/condition: $X\n3. Confidence weight: $C"),
    blocks("Interpretation #$N (literal): $T\nCondition: $X\nConfidence (0.0-1.0): $C"),
    blocks("解釈$N：$T\n文脈：$X\n確信度：$C"),
    blocks("【解釈】$T\n【文脈】$X\n【確信度】$C"),
    blocks("INTERP: $T\nCONFIDENCE: $C\nCONTEXT: $X"),
    blocks("CONTEXT: $X\nINTERP: $T\nCONFIDENCE: $C"),
    blocks("CONFIDENCE: $C\nINTERP: $T\nCONTEXT: $X"),
    blocks("INTERP: $T\nCONTEXT: $X\nEXAMPLE: Any sentence.\nCONFIDENCE: $C\nReason: usage"),
    blocks("INTERP: $T | CONTEXT: $X | CONFIDENCE: $C"),
    blocks("INTERP: $T CONTEXT: $X CONFIDENCE: $C", " --- "),
    blocks("$N. INTERP: $T (CONTEXT: $X, CONFIDENCE: $C)"),
    blocks("<interp>$T</interp>\n<context>$X</context><confidence>$C</confidence>"),
    blocks('- meaning: "$T"\n  context: $X\n  confidence: $C'),
    blocks(LINES + " ---"),
    blocks("ＩＮＴＥＲＰ：$T\nＣＯＮＴＥＸＴ\u3000：$X\nＣＯＮＦＩＤＥＮＣＥ：$C"),
    blocks("① INTERP: <$T>\nCONFIDENCE: <$C>\nCONTEXT: <$X>", "\n--\n"),
    blocks("<b>INTERP:</b> $T<br>\n<b>CONTEXT:</b> $X\\\n<b>CONFIDENCE:</b> $C"),
    blocks("Option $N of 2: $T\nContext: $X\nConfidence: $C"),
    blocks("Alternative reading: $T\nContext: $X\nConfidence: $C"),
    PLAIN + "\n\nSummary:\n1. animal (confidence: 0.7)\n\n2. stamp (confidence: 0.3)",
    blocks(LINES, "\r"),
    "\ufeff" + PLAIN,
    "Certainly! " + PLAIN,
    "Context: a sentence with one ambiguous word.\n" + blocks(LINES),
    PLAIN + "\n\nOverall confidence: 0.99\nConfidence: 0.98",
    "INTERP: [interpretation]\nCONTEXT: [context]\nCONFIDENCE: [0.0-1.0]\n---\n" + PLAIN,
    f"<thinking>\n{DRAFT}\n</thinking>{PLAIN}",
    f"<THINK>{DRAFT}</THINK>\n<answer>{PLAIN}</answer>",
    f"[THINK]{DRAFT}[/THINK]{PLAIN}",
    f"Let me see. <think>\n{DRAFT}\n</think>\n{PLAIN}",
    f"```thinking\n{DRAFT}\n```\n{PLAIN}",
    f"{DRAFT}\nGood enough.</think>\n\n{PLAIN}",
    f"<|channel|>analysis<|message|>{DRAFT}<|end|><|channel|>final<|message|>{PLAIN}<|return|>",
    f"{PLAIN}\n<think>\n{DRAFT}",
    "| # | **Interpretation** | Context | Confidence |\n|---|:--|--|--|\n"
    + blocks("| $N | $T | $X | $C |"),
    f"[{OBJECTS}]",
    f'Here it is, "as asked: {{"readings": [{OBJECTS},],}} Anything else?',
    f'{{"text": "A seal.", "confidence": 1, "interpretations": [{OBJECTS}]}}',
    f'{{"interpretations": [{OBJECTS}, {{"meaning": "A third.", "confidence": 0.',
    f'<think>{{"meaning": "A draft.", "confidence": 1}}</think>[{OBJECTS}]',
    blocks('{"text": "$T", "context": "$X", "confidence": "$C"}'),
    blocks("{'INTERP': '$T', 'CONTEXT': '$X', 'CONFIDENCE': $C}", ","),
    blocks('{\n  interpretation: "$T",\n  context: "$X",\n  confidence: $C\n}', ",\n"),
    blocks('{"meaning": "$T", "context": "$X", "confidence": $C, "notes": {"context": "x"}}'),
]


@pytest.mark.parametrize("reply", FORMS, ids=range(len(FORMS)))
def test_forms_of_the_same_two_readings(reply):
    assert parsed(reply) == BOTH


@needs_data
@pytest.mark.parametrize("row", read_jsonl("replies/forms.jsonl"), ids=lambda row: row["form"])
def test_the_listed_forms(row):
    if row["readings"] is None:
        with pytest.raises(ParseError):
            parse_readings(row["reply"])
    else:
        assert [r.model_dump() for r in parse_readings(row["reply"])] == row["readings"]


@needs_data
def test_no_reply_of_a_tiny_model_passes_for_a_reading():
    rows = read_jsonl("replies/small_models.jsonl")
    assert rows
    assert [row["text"] for row in rows if parse_reply(row["reply"]).readings] == []


@needs_data
def test_the_archived_transcripts_are_read_as_a_json_parser_reads_them():
    batches = 0
    for path in (DATA / "nrr-phi" / "prompts").glob("*.txt"):
        text = path.read_text(encoding="utf-8")
        for start in re.finditer(r'\{\s*"batch"', text):
            try:
                batch, end = json.JSONDecoder().raw_decode(text, start.start())
            except ValueError:  # The example within a prompt.
                continue
            rows = [row for result in batch["results"] for row in result["interpretations"]]
            expected = [(row["meaning"], row["context"], row["confidence"]) for row in rows]
            assert parsed(text[start.start() : end]) == expected
            batches += 1
    assert batches == 9


@pytest.mark.parametrize(
    ("written", "value"),
    [
        *[(w, 0.25) for w in (".25", "25%", "２５％", "25 percent", "1/4", "2.5 out of 10")],
        *[(w, 0.25) for w in ("~0.25", "about 0,25", "Low (0.25)", "2.5e-1", "0.25 - 2nd best")],
        *[(w, 0.25) for w in ("0.25/1.0", "0.25です", "0.25, since it is rare", "0.25 in speech")],
        *[(w, 1.0) for w in ("1", "1.0", "1.", "100%")],
        ("0", 0.0),
        ("33.3%", 0.333),
    ],
)
def test_a_stated_confidence_is_read(written, value):
    assert parsed(f"INTERP: {A}\nCONFIDENCE: {written}") == [(A, "", value)]


@pytest.mark.parametrize(
    "written",
    [
        *("", "high", "N/A", "inf", "-0.2", "−0.2", "1.01", "25", "140%", "1/0", "0.", "0.2.5"),
        *("0.2-0.4", "0.2 to 0.4", "20% - 40%", "0.2 or 0.3", "<0.1", "1st", "see point 1", "0.x"),
        *("1 in 4", "1. 0.8", "\n1. High\n2. Low"),
    ],
)
def test_no_confidence_is_invented(written):
    result = parse_reply(f"INTERP: {A}\nCONFIDENCE: {written}\n---\n{DRAFT}")
    assert [r.text for r in result.readings] == ["A draft."]
    assert result.problems == ("Block 1 has no confidence from 0 to 1.",)


@pytest.mark.parametrize(
    "broken",
    [
        "INTERP: No number.\nCONTEXT: x",
        "INTERP: No number.",
        "CONTEXT: x\nCONFIDENCE: 0.1",
        "INTERP: No number.\nCONTEXT: x\nCONTEXT: y\nCONFIDENCE: 0.1",
        "INTERP: ...\nCONFIDENCE: 0.1",
        "INTERP: <interpretation>\nCONTEXT: [context]\nCONFIDENCE: 0.1",
    ],
)
@pytest.mark.parametrize("place", [0, 1, 2])
def test_a_bad_block_is_reported_and_leaves_its_neighbours_alone(broken, place):
    parts = PLAIN.split("\n---\n")
    parts.insert(place, broken)
    result = parse_reply("\n".join(parts))
    assert [(r.text, r.context, r.confidence) for r in result.readings] == BOTH
    assert result.problems


@pytest.mark.parametrize(
    "text",
    [
        '"Seal" means "stamp"',
        "[The seal] is [an animal]",
        "In this context: it is a stamp, confidence: 0.1",
        'It says {"meaning": "x", "confidence": 1}',
        "It mentions <think> and </think> tags",
        "It mentions </think>",
        "Price - 5 | 6 --- or 7",
        "42",
        "👍",
    ],
)
def test_the_wording_of_a_reading_is_kept(text):
    assert parsed(f"{DRAFT}\nINTERP: {text}\nCONTEXT: x\nCONFIDENCE: 0.5")[1:] == [(text, "x", 0.5)]


def test_wrapped_lines_are_joined_as_their_script_is_written():
    reply = "INTERP: 橋を\n渡った。\nCONTEXT: the usual\nreading\nCONFIDENCE: 1"
    assert parsed(reply) == [("橋を渡った。", "the usual reading", 1.0)]


def test_readings_and_problems_are_capped():
    result = parse_reply("".join(f"INTERP: No. {n}\nCONFIDENCE: 0.5\n" for n in range(500)))
    assert len(result.readings) == MAX_READINGS == 64
    assert result.problems == ("Only the first 64 readings were kept.",)
    assert parse_reply("INTERP: x\n" * 500).problems[10:] == ("490 more blocks were left out.",)


@pytest.mark.parametrize("reply", [PLAIN, f"[{OBJECTS}]"])
def test_a_reply_cut_anywhere_gives_no_half_reading(reply):
    for end in range(len(reply)):
        for reading in parse_reply(reply[:end]).readings:
            # A final "0" cannot be told from a whole number without the finish reason.
            found = (reading.text, reading.context, reading.confidence)
            assert found in BOTH or reply[:end].endswith("CONFIDENCE: 0")


def test_the_error_says_why_and_keeps_the_reply():
    with pytest.raises(ParseError, match="no confidence") as caught:
        parse_readings("INTERP: A private matter.")
    assert caught.value.reply == "INTERP: A private matter."
    assert "private" not in str(caught.value)
    with pytest.raises(PhiError, match="must be a str"):
        parse_readings(None)


PIECES = [
    *("INTERP:", "CONTEXT:", "CONFIDENCE:", "SUPPORTED:", "<think>", "</think>", "---", "```"),
    *("**", "0.5", "1.", '"meaning":', '"confidence":', "\\u", "\ud800", "٣", "²", "ſ", "İ", "K"),
    *"\n\n\n {}[]\"'|,%/\\x",
]


@given(st.lists(st.sampled_from(PIECES) | st.text(max_size=3), max_size=60).map("".join))
def test_any_string_gives_readings_or_a_parse_error(reply):
    try:
        readings = parse_readings(reply)
    except ParseError as error:
        assert error.reply == reply
    else:
        assert readings
        assert all(r.text.strip() and 0 <= r.confidence <= 1 for r in readings)


@given(st.text(st.characters(categories=["L", "N", "P", "S"]), min_size=1), st.floats(0, 1))
def test_any_json_reading_survives(word, confidence):
    reply = json.dumps([{"meaning": f"It is {word}", "confidence": confidence}], indent=1)
    assert parsed(reply) == [(f"It is {word}", "", confidence)]
