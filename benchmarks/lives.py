"""Whether the note knows the person: the *Lives* and *People* measures.

python benchmarks/lives.py [SETUP ...] [--half odd|even] [--show KIND]

`e5` and `multilingual` need the package langchain-huggingface[full].
"""

import argparse
import re
from collections import defaultdict
from datetime import UTC, datetime, timedelta
from functools import cache
from typing import NamedTuple

from common import print_table, read_jsonl

from nrr_phi_chain import PhiMemory
from nrr_phi_chain.extraction.extractor import read_reply

MODELS = {
    "e5": "intfloat/e5-small-v2",
    "multilingual": "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2",
}
SETUPS = ["extractor+minilm", "minilm", "extractor", "neither"]
LIVES = ["stated", "passing", "told", "stray", "impersonal"]
PEOPLE = ["en", "ja", "es"]
USER = "user"


class Outcome(NamedTuple):
    holds: bool
    ask: dict
    note: str


@cache
def kept_sentences():
    """By message, what the recorded extractor kept of it."""
    return {row["text"]: row["keep"] for row in read_jsonl("lives/kept.jsonl")}


@cache
def work():
    return [chat["turns"] for chat in read_jsonl("lives/work.jsonl")]


class Recorded:
    """An extractor whose replies are the recorded KEEP and FOR lines."""

    def extract(self, request):
        kept = kept_sentences().get(request.text, ())
        lines = [f'KEEP: "{each["words"]}"\nFOR: {each["for"]}' for each in kept]
        return read_reply("\n".join(lines) or "KEEP: none", request)

    async def aextract(self, request):
        return self.extract(request)


class Ours:
    """A system under test: it is told chats, and says what it would add to a message."""

    def __init__(self, setup):
        parts = setup.split("+")
        extractor = Recorded() if "extractor" in parts else None
        name = next((part for part in parts if part not in ("extractor", "neither")), None)
        self.memory = PhiMemory(None, extractor, name and embedder(name), scope="user")

    def tell(self, thread, turns, at):
        for turn in turns:
            self.memory.observe(turn["user"], thread, user=USER, at=at)
            self.memory.add_reply(turn["assistant"], thread, at=at)

    def ask(self, thread, text, at, remember):
        return self.memory.observe(text, thread, user=USER, at=at, remember=remember).note or ""


@cache
def embedder(name):
    if name not in MODELS:
        return name
    from langchain_huggingface import HuggingFaceEmbeddings

    return HuggingFaceEmbeddings(model_name=MODELS[name])


def words(text):
    return re.findall(r"[a-z0-9]+", text.lower().replace("\\n", " "))


def holds(note, sentence):
    wanted = set(words(sentence))
    lines = (wanted.intersection(words(line)) for line in note.splitlines())
    return any(len(found) >= 0.8 * len(wanted) for found in lines)


def runs(text):
    found = words(text)
    return {tuple(found[start : start + 6]) for start in range(len(found) - 5)}


@cache
def runs_of_work():
    """Each six words running in the unrelated chats, kept sentences aside."""
    turns = [turn for chat in work() for turn in chat]
    kept = [each["words"] for turn in turns for each in kept_sentences().get(turn["user"], ())]
    found = set().union(*(runs(turn[role]) for turn in turns for role in ("user", "assistant")))
    return found.difference(*map(runs, kept))


def lives(new_system, users):
    """For each measure, the outcome of every ask."""
    outcomes = defaultdict(list)
    for user in users:
        system = new_system()
        for number, chat in enumerate(user["chats"]):
            turns = chat.get("turns") or work()[chat["work"]]
            system.tell(f"chat {number}", turns, datetime.fromisoformat(chat["at"]))
        for number, ask in enumerate(user["asks"]):
            note = system.ask(f"ask {number}", ask["text"], datetime.fromisoformat(ask["at"]), True)
            if ask["kind"] == "impersonal":
                outcomes["impersonal"].append(Outcome(bool(note), ask, note))
                continue
            hit = all(holds(note, sentence) for sentence in ask["needs"])
            outcomes[user["kind"]].append(Outcome(hit, ask, note))
            outcomes["stray"].append(Outcome(not runs(note).isdisjoint(runs_of_work()), ask, note))
    return outcomes


def people(new_system, persons):
    """For each language, the outcome of every ask. No ask is remembered."""
    outcomes = defaultdict(list)
    start = datetime(2026, 1, 5, 12, tzinfo=UTC)
    for person in persons:
        system = new_system()
        for number, turns in enumerate(person["chats"]):
            system.tell(f"chat {number}", turns, start + timedelta(weeks=2 * number))
        for ask in person["asks"]:
            note = system.ask("ask", ask["text"], start + timedelta(weeks=12), False)
            right = all(each in note for each in ask["needs"])
            right &= not any(each in note for each in ask["omits"])
            outcomes[person["language"]].append(Outcome(right, ask, note))
    return outcomes


def rate(outcomes):
    return sum(each.holds for each in outcomes) / len(outcomes)


def measure(new_system, half=None):
    users = read_jsonl("lives/lives.jsonl")
    users = users if half is None else users[half == "odd" :: 2]
    return lives(new_system, users) | people(new_system, read_jsonl("lives/people.jsonl"))


def row(name, outcomes):
    return [name, *(f"{rate(outcomes[kind]):.1%}" for kind in LIVES + PEOPLE)]


HEADER = ["Set-up", *map(str.title, LIVES), *(f"People, {language}" for language in PEOPLE)]

if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("setups", nargs="*", metavar="SETUP", help="such as extractor+e5")
    parser.add_argument("--half", choices=["odd", "even"], help="The odd users are held out.")
    parser.add_argument("--show", choices=LIVES + PEOPLE, help="Print the notes of this measure.")
    arguments = parser.parse_args()
    rows = []
    for setup in arguments.setups or SETUPS:
        outcomes = measure(lambda setup=setup: Ours(setup), arguments.half)
        rows.append(row(setup, outcomes))
        for each in outcomes[arguments.show] if arguments.show else ():
            print(each.holds, each.ask["text"], each.ask["needs"], each.note, "", sep="\n")
    print_table(HEADER, rows)
