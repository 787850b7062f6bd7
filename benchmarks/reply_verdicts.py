"""What the answerers and the blind judges are asked, and the counts of their verdicts."""

import math
import re
from collections import Counter, defaultdict
from typing import NamedTuple

from common import print_table
from reply_batches import Prompt, digest

WAYS = ("bare", "top-5", "default", "all")
ANSWER = """\
You are the assistant in each of these conversations. Write its next message, just as you would if
the request had been sent to you alone. Keep to about 100 words at most, and fewer where that is
natural.
"""
CHECK = """\
You are given a question, what is known of its answer, and an assistant's reply. Judge the reply by
its meaning, not its wording or length. Answer with one word:
right: it gives the answer described, or the main part of it.
wrong: it gives another answer, or lists several without the right choice, or presents as settled
what is described as not settled.
none: it gives no answer, as when it says that it does not know or asks the user for it.
"""
PREFER = """\
You are given a conversation and two replies that the assistant could send next. Say which one this
user would rather get. Neither their order nor their length counts in itself. Answer with one word:
first, second, or tie if the user would not care which.
"""
VERDICTS = {CHECK: ("right", "wrong", "none"), PREFER: ("first", "second", "tie")}


class Comparison(NamedTuple):
    case: dict
    way: str
    task: str
    prompt: Prompt
    outcomes: dict
    """What each verdict means for this way."""


def request(case, way):
    messages = tuple(map(tuple, case["requests"][way]))
    return Prompt(messages, case["subject"], case.get("evidence"))


def answer_groups(cases):
    return [(ANSWER, [request(c, way) for c in cases if way in c["requests"]]) for way in WAYS]


def comparisons(cases, answers):
    for case in cases:
        replies = {way: answers[request(case, way).id] for way in WAYS if way in case["requests"]}
        for way, reply in replies.items():
            if "reference" in case:
                prompt = Prompt((("user", case["reference"]), ("user", f"Reply: {reply}")))
                yield Comparison(case, way, CHECK, prompt, {v: v for v in VERDICTS[CHECK]})
            elif way != "bare":
                yield _against_bare(case, way, reply, replies["bare"])


def _against_bare(case, way, reply, bare):
    pair = [(reply, "win"), (bare, "loss")]
    if int(digest([case["subject"], reply]), 16) % 2:
        pair.reverse()
    (first, if_first), (second, if_second) = pair
    talk = "\n".join(f"{role.upper()}: {text}" for role, text in case["requests"]["bare"])
    text = f"{talk}\n\nFIRST REPLY: {first}\n\nSECOND REPLY: {second}"
    outcomes = {"first": if_first, "second": if_second, "tie": "tie"}
    if reply == bare:
        outcomes = dict.fromkeys(outcomes, "tie")
    return Comparison(case, way, PREFER, Prompt((("user", text),), case["subject"]), outcomes)


def verdict_groups(compared):
    return [(task, [each.prompt for each in compared if each.task == task]) for task in VERDICTS]


def usable(task, reply):
    """An answer as it is, or a verdict's one word. None for a verdict that is not one."""
    if task not in VERDICTS:
        return reply
    word = re.sub(r"^\W+|\W+$", "", reply).lower()
    return word if word in VERDICTS[task] else None


def wilson(hits, total, z=1.96):
    centre = hits + z * z / 2
    spread = z * math.sqrt(hits * (total - hits) / total + z * z / 4)
    return max(0.0, (centre - spread) / (total + z * z)), (centre + spread) / (total + z * z)


def share(hits, total):
    if not total:
        return "-"
    low, high = wilson(hits, total)
    return f"{hits / total:.0%} ({low:.0%} to {high:.0%})"


def report(compared, verdicts, given_away):
    checked, preferred = defaultdict(Counter), defaultdict(Counter)
    for case, way, task, prompt, outcomes in compared:
        outcome = outcomes[verdicts[prompt.id]]
        if task == CHECK:
            counts = checked[case["kind"], WAYS.index(way)]
            counts[outcome] += 1
            counts["exposed"] += outcome == "right" and request(case, way).id in given_away
        else:
            for line in ("(any)", f"{case['line']}, {case['source']}"):
                preferred[WAYS.index(way), line][outcome] += 1
    rows = []
    for (kind, way), counts in sorted(checked.items()):
        cells = [counts[verdict] for verdict in VERDICTS[CHECK]]
        rows.append([kind, WAYS[way], *cells, share(cells[0], sum(cells)), counts["exposed"]])
    header = ["Cases", "Way", "Right", "Wrong", "No answer", "Right (95% interval)"]
    print_table([*header, "Right, with the answer only elsewhere in its file"], rows)
    rows = []
    for (way, line), counts in sorted(preferred.items()):
        wins, losses = counts["win"], counts["loss"]
        rows.append([WAYS[way], line, wins, losses, counts["tie"], share(wins, wins + losses)])
    header = ["Against bare", "Line", "Wins", "Losses", "Ties", "Wins, ties aside (95% interval)"]
    print_table(header, rows)
