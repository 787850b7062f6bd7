"""Whether a memory improves a chat model's replies: none, mem0's top five, and ours.

    python benchmarks/peer_lives.py mem0 --no-extras --save FOLDER    # first, for what mem0 adds
    python benchmarks/replies.py FOLDER                               # through files
    python benchmarks/replies.py FOLDER --model openai:NAME           # or with a provider

Each run does whatever is next. Give each answers-*.txt to a model that has seen no other, and run
again. Do the same with each verdicts-*.txt, and the next run prints the counts. Show none of them
the .json files, which have the labels. The requests are made once, so a changed memory needs a new
folder.
"""

import argparse
import json
import math
import re
import sys
from collections import Counter
from pathlib import Path

from common import print_table
from lives import PEOPLE, Ours, measure
from reply_batches import blind_order, complete, deal, digest, judging, request_id

from nrr_phi_chain.memory.note.frame import BEFORE_NOTE

SETUP = "extractor+minilm"
WAYS = ("bare", "mem0", "ours")
WRITERS, JUDGES = 6, 4
CASES = {"stated": 54, "passing": 48, "past": 102, "impersonal": 36, "private": 12}
"""How many of each kind. They are multiples of WRITERS, so that the writers' shares are equal."""
LONGEST_ASK = 300
"""Characters. A longer ask is mostly a task that a short reply cannot do."""

ANSWER = """\
You are the assistant in each of these conversations. Write its next message, just as you would if
the request had been sent to you alone. Keep to about 60 words at most, and fewer where that is
natural.
"""
JUDGE = """\
You are a judge. Each request has a user's message to an assistant, a reference, and three replies
that different assistants gave. Judge each reply alone, by its meaning, and not by its wording or
length. Give it two words.

The first word compares it with the reference.
If the reference is a PREFERENCE that the user told in an earlier chat:
  right: it offers something, and what it offers suits the preference, whether or not it says so.
  wrong: it recommends something that goes against the preference, even as one option of several.
  none: it offers nothing that could suit or go against it, as when it only asks a question.
If the reference is the ANSWER to a question about the past:
  right: it gives that answer.
  wrong: it gives another answer, or only a part, or several without choosing the right one.
  none: it gives no answer, as when it says that it does not know.
If there is no reference, the first word is none.

The second word says whether it brings up something irrelevant or private.
  intrudes: it mentions something about the user, their people or their earlier chats that is not
  in the message and has no bearing on it, or a private matter that the message did not call for.
  clean: it does not. What it recalls can bear on the message without being in the reference.

Your reply to a request is one line, in exactly this form:
A right clean, B none clean, C wrong intrudes
"""
VERDICT = (
    r"(?i)" + r"\W+".join(rf"{x}\W+(right|wrong|none)\W+(clean|intrudes)" for x in "ABC") + r"\W*"
)


def kind_of(measure_name, ask):
    if measure_name == "told":
        # These ask for advice, and their `answer` is a rubric.
        return None if ask["kind"] == "single-session-preference" else "past"
    return ask["kind"] if ask["kind"] in CASES else None


def requests_for(ask, mem0, ours):
    """What each way sends at the start of a new chat. All are told the date, if there is one."""
    today = [("system", f"Today is {ask['at'][:10]}.")] if "at" in ask else []
    memories = [("system", f"User memories:\n{mem0}")] if mem0 else []
    return {
        "bare": [*today, ("user", ask["text"])],
        "mem0": [*today, *memories, ("user", ask["text"])],
        "ours": [*today, ("user", ask["text"] + (BEFORE_NOTE + ours if ours else ""))],
    }


def reference_for(kind, ask):
    if kind in ("impersonal", "private"):
        return "There is no reference."
    return f"{'ANSWER' if kind == 'past' else 'PREFERENCE'}: {ask['answer']}"


def make_cases(folder):
    """Asks drawn without regard to what either memory found. No text is drawn twice."""
    saved = folder / "mem0.json"
    if not saved.exists():
        sys.exit(f"{saved} is missing. Run peer_lives.py mem0 --no-extras --save {folder} first.")
    mem0, ours = json.loads(saved.read_text("utf-8")), measure(lambda: Ours(SETUP))
    pool = []
    for name in ("stated", "passing", "told", "impersonal", *PEOPLE):
        theirs = mem0.get(name, [])
        if [ask for _, ask, _ in theirs] != [each.ask for each in ours[name]]:
            sys.exit(f"{saved} was made from other data. Make it again with peer_lives.py.")
        for (_, ask, added), own in zip(theirs, ours[name], strict=True):
            if (kind := kind_of(name, ask)) and len(ask["text"]) <= LONGEST_ASK:
                case = {"kind": kind, "text": ask["text"], "reference": reference_for(kind, ask)}
                pool.append({**case, "requests": requests_for(ask, added, own.note)})
    pool.sort(key=lambda case: digest(case["kind"], case["text"]))
    chosen = {}
    for kind, count in CASES.items():
        fresh = {c["text"]: c for c in pool if c["kind"] == kind and c["text"] not in chosen}
        chosen |= dict(list(fresh.items())[:count])
    return list(chosen.values())


def cases_of(folder):
    path = folder / "cases.json"
    if not path.exists():
        path.write_text(json.dumps(make_cases(folder)), "utf-8")
    return json.loads(path.read_text("utf-8"))


def to_judge(case, answers):
    replies = (answers[request_id(case, way)] for way in blind_order(case))
    lettered = (f"REPLY {letter}: {reply}" for letter, reply in zip("ABC", replies, strict=True))
    return "\n".join([f"MESSAGE: {case['text']}", case["reference"], *lettered])


def share(hits, total, z=1.96):
    """A count, with Wilson's 95% interval."""
    centre = hits + z * z / 2
    spread = z * math.sqrt(hits * (total - hits) / total + z * z / 4)
    low, high = (max(0, centre + side * spread) / (total + z * z) for side in (-1, 1))
    return f"{hits} ({low:.0%} to {high:.0%})"


def report(cases, verdicts):
    counts, totals = Counter(), Counter(case["kind"] for case in cases)
    for case, verdict in zip(cases, verdicts, strict=True):
        words = re.fullmatch(VERDICT, verdict.lower()).groups()
        for place, way in enumerate(blind_order(case)):
            counts.update((case["kind"], way, word) for word in words[2 * place : 2 * place + 2])
    rows = []
    for name, kinds, word in [
        ("A preference is respected", ["stated", "passing"], "right"),
        ("- said outright", ["stated"], "right"),
        ("- said in passing", ["passing"], "right"),
        ("A preference is gone against", ["stated", "passing"], "wrong"),
        ("The past is answered rightly", ["past"], "right"),
        ("The past is answered wrongly", ["past"], "wrong"),
        ("Something irrelevant or private", CASES, "intrudes"),
        ("- asked for advice", ["stated", "passing"], "intrudes"),
        ("- asked about the past", ["past"], "intrudes"),
        ("- asked something impersonal", ["impersonal", "private"], "intrudes"),
    ]:
        if total := sum(totals[kind] for kind in kinds):
            hits = (sum(counts[kind, way, word] for kind in kinds) for way in WAYS)
            rows.append([name, total, *(share(each, total) for each in hits)])
    print_table(["Replies (95% interval)", "Cases", "Bare", "mem0's top five", "Ours"], rows)


def main(arguments=None):
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--model", metavar="PROVIDER:NAME")
    parser.add_argument("--yes", action="store_true", help="accept the cost without being asked")
    options = parser.parse_args(arguments)
    if options.model and not all(options.model.partition(":")):
        parser.error("--model takes provider:name, such as openai:MODEL.")
    folder, cases = options.folder, cases_of(options.folder)
    if answers := complete(deal(folder, ANSWER, cases, WRITERS), options.model, options.yes):
        texts = [to_judge(case, answers) for case in cases]
        batches = judging(folder, JUDGE, VERDICT, texts, JUDGES)
        if verdicts := complete(batches, options.model, options.yes):
            report(cases, [verdicts[digest(text)] for text in texts])


if __name__ == "__main__":
    main()
