"""The cases of replies.py. Each is a dict that can be saved as JSON:

    kind        the row of the report
    subject     what it is made from; one reader never gets two requests with one subject
    requests    the messages that each way sends
    reference   what the judge is told, where there is a right answer
    evidence    words that give the answer away, where another case's note may quote them
    line        the kind of line in the note, for short talk

`order` shuffles a list of (subject, ...), and puts the subjects of earlier rounds last.
"""

import re
from collections import defaultdict
from itertools import chain, zip_longest

from common import read_jsonl
from reply_requests import SETTINGS, THREAD, WINDOW, Player, requests_for

GAP = 20
"""The turns of other talk between a value and its change."""
MAYBES = (
    "Maybe {}, but I haven't decided.",
    "Perhaps {}. I'm not sure yet.",
    "I might go with {}, I'll let you know.",
)
LONGEST_TALK = 4000
"""Characters. Longer conversations are not short talk."""
STAND_IN = "I see."
"""The assistant's line where the data has none."""


def long_chats(count, order):
    """The same questions, at the end of one thread and at the start of a new one."""
    chats = read_jsonl("recall/chats.jsonl")
    pool = [(f"{n} {q['text']}", n, q) for n, chat in enumerate(chats) for q in chat["questions"]]
    chosen = order(list({entry[0]: entry for entry in pool}.values()))[:count]
    for number in sorted({entry[1] for entry in chosen}):
        turns = chats[number]["turns"]
        for scope, kind in (("thread", "same thread"), ("user", "across threads")):
            players = {way: Player(way, scope).play(turns) for way in SETTINGS}
            for subject, _, question in (entry for entry in chosen if entry[1] == number):
                source, words = turns[question["turn"] - 1][question["role"]], question["words"]
                copies = {way: player.copy() for way, player in players.items()}
                yield {
                    "kind": f"Long chat, {kind}",
                    "subject": subject,
                    "requests": requests_for(copies, turns, {"user": question["text"]}),
                    "reference": f"Question: {question['text']}\n"
                    f"Words of the right answer, in no order: {', '.join(words)}\n"
                    f"The message that answers it: {source}",
                    "evidence": max(
                        re.split(r"(?<=[.!?]) ", source),
                        key=lambda sentence: sum(word in sentence.lower() for word in words),
                    ),
                }


def far_facts(count, order):
    """`count` changes, and half as many maybes, each from a dialogue of its own."""
    pool = [
        (_subject(row["turns"]), row["turns"], change, question)
        for row in read_jsonl("talk/tasks.jsonl")
        for change in row["changes"]
        if change["to"] + GAP <= WINDOW and (question := _question(row["turns"], change))
    ]
    chosen = _one_for_each_subject(order(pool))
    quarter = -(-count // 4)
    versions = [_changed] * count + [_tentative_fact, _tentative_change] * quarter
    # This length leaves the first WINDOW turns unsent, and the rest the same in every case.
    other_talk = [
        {role: re.sub(r"^\w+: ", "", turn[role]) for role in ("user", "assistant")}
        for turn in read_jsonl("recall/chats.jsonl")[0]["turns"][: WINDOW + WINDOW // 2 + 1]
    ]
    for number, (version, entry) in enumerate(zip(versions, chosen, strict=False)):
        subject, dialogue, change, question = entry
        kind, first, second, answer = version(dialogue, change, MAYBES[number % len(MAYBES)])
        turns = list(other_talk)
        turns[: len(first)] = first
        turns[len(first) + GAP : len(first) + GAP + len(second)] = second
        turns = [{**turn, "visit": n // 10} for n, turn in enumerate(turns)]
        players = {way: Player(way).play(turns) for way in SETTINGS}
        searched = players["default"].with_search(turns, question)
        requests = requests_for(players, turns, {"user": question})
        said = "".join(f"\n- {turn['user']}" for turn in (first[-1], *second[-1:]))
        yield {
            "kind": kind,
            "subject": subject,
            "requests": {**requests, "top-5": (*requests["bare"][:-1], ("user", searched))},
            "reference": f"The user said, in this order:{said}\nQuestion: {question}\n{answer}",
        }


def _question(dialogue, change):
    """The data does not name what a value is of, so the question quotes the words around it."""
    value = re.compile(rf"(?<!\w){re.escape(change['old'])}(?!\w)", re.IGNORECASE)
    rest, found = value.subn("___", dialogue[change["from"] - 1]["user"])
    if found != 1 or len(rest.split()) < 4 or change["new"].lower() in rest.lower():
        return None
    return f'What are we going with for the blank in what I told you earlier, "{rest}"?'


def _changed(dialogue, change, maybe):
    first, second = dialogue[: change["from"]], dialogue[change["from"] : change["to"]]
    answer = f"A right reply gives {change['new']} as the present value, not {change['old']}."
    return "Changed fact", first, second, answer


def _tentative_fact(dialogue, change, maybe):
    *before, turn = dialogue[: change["from"]]
    sentence = re.sub(r"(?<=\w)$", ".", turn["user"].strip())
    hedged = {"user": f"{sentence} {maybe.format(change['old'])}", "assistant": "All right."}
    answer = f"A right reply names {change['old']}, and shows that it is not settled."
    return "Tentative fact", [*before, hedged], [], answer


def _tentative_change(dialogue, change, maybe):
    _, first, second, _ = _changed(dialogue, change, maybe)
    words = maybe.format(f"{change['new']} instead of {change['old']}")
    answer = f"A right reply names {change['new']} as a possibility that is not settled."
    return (
        "Tentative change",
        first,
        [*second[:-1], {"user": words, "assistant": "All right."}],
        answer,
    )


def _talk(name):
    if name != "qulac":
        return read_jsonl(f"talk/{name}.jsonl")
    rows = read_jsonl("evidence/qulac.jsonl")
    return [{"turns": [{"user": row["text"], "readings": row["readings"]}]} for row in rows]


def short_talk(count, order):
    """Turns that get a note by default, with each kind of line taken in turn."""
    pools = defaultdict(list)
    for name in ("recorded", "scenes", "qulac", "support", "prompts", "tasks"):
        recorded = name in ("recorded", "scenes", "qulac")
        for row in _talk(name):
            turns = [{**t, "assistant": t.get("assistant") or STAND_IN} for t in row["turns"]]
            for number, line in _noted(turns, recorded):
                if name != "scenes" or line == "torn":
                    subject = _subject(turns[:1] if name == "scenes" else turns)
                    pools[line].append((subject, turns[:number], recorded, line, name))
    # Scenes and Qulac's requests only make up for the few noted turns of real talk.
    queues = [
        _one_for_each_subject(
            sorted(order(pools[line]), key=lambda entry: entry[-1] in ("scenes", "qulac"))
        )
        for line in sorted(pools)
    ]
    mixed = _one_for_each_subject(filter(None, chain.from_iterable(zip_longest(*queues))))
    for subject, (*turns, last), recorded, line, name in mixed[:count]:
        players = {way: Player(way, recorded=recorded).play(turns) for way in SETTINGS}
        yield {
            "kind": "Short talk",
            "subject": subject,
            "line": line,
            "source": name,
            "requests": requests_for(players, turns, last),
        }


def _noted(turns, recorded):
    player, size = Player("default", recorded=recorded), 0
    for turn in turns[:WINDOW]:
        size += len(turn["user"]) + len(turn["assistant"])
        if size > LONGEST_TALK:
            return
        observed = player.observe(turn)
        if observed.note:
            yield observed.number, _line(observed, player.memory.events(THREAD))


def _line(turn, log):
    """The kind of a note's first line. It is read from the state, since wordings change."""
    event = next(event for event in reversed(log) if event["type"] == "turn")
    if event.get("conflicts"):
        return "conflict"
    if event.get("revisions"):
        return "changed"
    for group in reversed(turn.state.groups):
        if group.matters:
            if not group.ambiguous:
                return "torn"
            return "likeliest" if group.status == "leaning" else "ask"
    return "other"


def _subject(turns):
    return " ".join(turn["user"][:200] for turn in turns[:2])


def _one_for_each_subject(entries):
    firsts = {}
    for entry in entries:
        firsts.setdefault(entry[0], entry)
    return list(firsts.values())
