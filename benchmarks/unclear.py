"""How often each wording of the UNCLEAR request flags ambiguous and clear messages.

    python benchmarks/unclear.py write FOLDER    # WORDING.jsonl: {"id": ..., "prompt": ...}
    python benchmarks/unclear.py score FOLDER    # WORDING.replies.jsonl: {"id": ..., "reply": ...}
    python benchmarks/unclear.py score FOLDER --model openai:NAME    # has the model reply first

The prompts are shuffled and carry no labels, so whoever replies to them is blind.
"""

import argparse
import hashlib
import json
import random
import sys
from collections import Counter
from pathlib import Path
from unittest.mock import patch

from common import print_table, read_jsonl

from nrr_phi_chain import ParseError, ProviderError, phi, psi_llm
from nrr_phi_chain.core.errors import SetupError
from nrr_phi_chain.extraction import prompt
from nrr_phi_chain.extraction.extractor import read_reply
from nrr_phi_chain.extraction.types import Request

KINDS = ("ambiguous", "clear", "task", "support")
TALK_TURNS = 20
"""Turns drawn from task talk, and as many from support talk."""
WORDINGS = {
    "answers": "UNCLEAR is yes if the user asks for something and, given the conversation, two or "
    "more interpretations are realistic and need different answers, as when a name or word fits "
    "several things. It is no if one is by far the likeliest, if they differ only in tone, motive "
    "or detail, or if the user is just answering or sharing feelings.",
    "people": "For UNCLEAR, picture ten people sending this text at this point in a conversation. "
    "Say yes if three or more of them would find a reply to the likeliest interpretation to be "
    "about the wrong thing. A difference in tone, motive or detail does not count.",
    "silent": "UNCLEAR is yes if silently answering the likeliest interpretation would give at "
    "least one asker in five something that they did not want: a name, title or word fits several "
    "things, or the text does not say who, what or where is meant. It is no if the interpretations "
    "differ only in tone, motive or detail, or if the user is just answering or sharing feelings.",
    "guess": "UNCLEAR is yes if, to answer, you would have to guess which person, thing, sense, "
    "time or place the user means, and another reasonable guess would change the answer. It is no "
    "if the conversation or common usage settles it, or if the user asks for nothing.",
}


def cases():
    """Each turn's kind, request and recorded reply."""
    by_kind = {kind: [] for kind in KINDS}
    for talk in read_jsonl("talk/recorded.jsonl"):
        recent = []
        for turn in talk["turns"]:
            text = turn["user"]
            if talk["kind"] in KINDS and turn["extractor"]:
                has_markers = bool(phi(text).markers)
                request = Request(text, has_markers, tuple(recent[-4:]), in_conversation=True)
                by_kind[talk["kind"]].append((talk["kind"], request, turn["extractor"]))
            recent += [f"{role}: {turn[role]}" for role in ("user", "assistant") if turn[role]]
    for kind in ("task", "support"):
        by_kind[kind] = random.Random(0).sample(by_kind[kind], TALK_TURNS)
    return [case for kind in KINDS for case in by_kind[kind]]


def by_id(name, all_cases):
    """The cases under ids that say nothing, in the order of those ids."""
    ids = (hashlib.sha256(f"{name}{n}".encode()).hexdigest()[:8] for n in range(len(all_cases)))
    return dict(sorted(zip(ids, all_cases, strict=True)))


def worded(name):
    """Put a candidate in the place of prompts/unclear.txt."""
    shipped = prompt._template
    return patch.object(
        prompt, "_template", lambda part: WORDINGS[name] if part == "unclear" else shipped(part)
    )


def write_lines(path, rows):
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", encoding="utf-8") as file:
        file.writelines(json.dumps(row, ensure_ascii=False) + "\n" for row in rows)


def reply_of(extractor, request):
    try:
        return extractor.extract(request).reply
    except SetupError as error:
        sys.exit(str(error))
    except (ParseError, ProviderError) as error:
        return error.reply


def read_replies(path, ids):
    replies = {}
    for number, line in enumerate(path.read_text("utf-8").split("\n"), 1):
        if not line.strip():
            continue
        try:
            row = json.loads(line)
            replies[row["id"]] = row["reply"]
        except (ValueError, LookupError, TypeError):
            sys.exit(f'{path}, line {number}: expected {{"id": ..., "reply": ...}}.')
    if unknown := replies.keys() - ids:
        sys.exit(f"{path} has ids of no prompt for this wording, such as {unknown.pop()}.")
    return replies


def flagged(answered):
    """A cell for each kind, then the number of prompts whose reply gave no yes or no."""
    counts = Counter()
    for kind, request, reply in answered:
        try:
            counts[kind, read_reply(reply, request).unclear] += 1
        except ParseError:
            counts[kind, None] += 1
    totals = Counter(kind for kind, _, _ in answered)
    cells = [f"{counts[k, True]}/{totals[k]} ({counts[k, True] / totals[k]:.0%})" for k in KINDS]
    return [*cells, sum(counts[kind, None] for kind in KINDS)]


def write(folder, all_cases):
    for name in WORDINGS:
        with worded(name):
            rows = [
                {"id": id_, "prompt": prompt.build_prompt(request)}
                for id_, (_, request, _) in by_id(name, all_cases).items()
            ]
        write_lines(folder / f"{name}.jsonl", rows)
        print(f"{folder / name}.jsonl: {len(rows)} prompts")


def score(folder, all_cases, model):
    table = [["recorded", *flagged(all_cases)]]
    for name in WORDINGS:
        path, asked = folder / f"{name}.replies.jsonl", by_id(name, all_cases)
        if model and not path.exists():
            extractor = psi_llm(model)
            with worded(name):
                rows = [{"id": i, "reply": reply_of(extractor, c[1])} for i, c in asked.items()]
            write_lines(path, rows)
        if not path.exists():
            print(f"{path} is missing.", file=sys.stderr)
            continue
        replies = read_replies(path, asked.keys())
        answered = [(kind, request, replies.get(i, "")) for i, (kind, request, _) in asked.items()]
        is_shipped = WORDINGS[name] == prompt._template("unclear")
        table.append([f"{name} (shipped)" if is_shipped else name, *flagged(answered)])
    print_table(["Wording", *KINDS, "unanswered"], table)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("action", choices=["write", "score"])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--model", help="writes the replies that FOLDER does not hold yet")
    arguments = parser.parse_args()
    if arguments.action == "write":
        write(arguments.folder, cases())
    else:
        score(arguments.folder, cases(), arguments.model)
