"""Prompts in files that one model can read whole, and the replies that come back beside them."""

import hashlib
import json
import sys
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property

MOST_CHARACTERS = 250_000
# Files are begun with room to spare, so that a prompt can avoid those that give its answer away.
USUAL_CHARACTERS = 200_000
LEAST_FILES = 4
"""For a way whose prompts may give one another away, unless they are few."""

FORMAT = """\
Each request below has an id. It consists of the SHARED START above it, if its section has one,
followed by its own message. Lines in double square brackets only mark the parts.

Treat each request as the only one that you have ever seen. Other requests may be about the same
people or things: use nothing from them, even where they hold what this request lacks. Open no
other file. Read all of this one, and write each reply yourself, not with a program.

Write {count} lines of JSON to {replies}, beside this file, one for each request:
{{"id": "the id", "reply": "your reply"}}
"""


@dataclass(frozen=True)
class Prompt:
    messages: tuple
    subject: str | None = field(default=None, compare=False)
    evidence: str | None = field(default=None, compare=False)

    @cached_property
    def id(self):
        return digest(self.messages)

    @cached_property
    def start(self):
        return _written(self.messages[:-1])

    @cached_property
    def end(self):
        return f"[[REQUEST {self.id}]]\n{_written(self.messages[-1:])}"

    def is_given_away_by(self, other):
        def holds(prompt):
            return self.evidence in prompt.end or self.evidence in prompt.start

        return bool(self.evidence and other.evidence) and holds(other) and not holds(self)


class Batch:
    def __init__(self, folder, name, task):
        self.path, self.replies_path = folder / f"{name}.txt", folder / f"{name}.replies.jsonl"
        self.task, self.prompts = task, []
        self.size, self.starts, self.subjects = len(task) + len(FORMAT) + 100, set(), set()

    def growth(self, prompt):
        heading = 0 if prompt.start in self.starts else len(prompt.start) + 40
        return heading + len(prompt.end) + 1

    def takes(self, prompt):
        fits = self.size + self.growth(prompt) <= MOST_CHARACTERS
        return fits and (prompt.subject is None or prompt.subject not in self.subjects)

    def leaks(self, prompt):
        return sum(prompt.is_given_away_by(p) + p.is_given_away_by(prompt) for p in self.prompts)

    def add(self, prompt):
        self.size += self.growth(prompt)
        self.prompts.append(prompt)
        self.starts.add(prompt.start)
        self.subjects.add(prompt.subject)

    def given_away(self):
        """The ids of the prompts that lack their answer, while another in this file has it."""
        return {p.id for p in self.prompts if any(map(p.is_given_away_by, self.prompts))}

    def write(self):
        sections = defaultdict(list)
        for prompt in sorted(self.prompts, key=lambda prompt: prompt.id):
            sections[prompt.start].append(prompt.end)
        parts = [self.task, FORMAT.format(count=len(self.prompts), replies=self.replies_path.name)]
        for start, ends in sections.items():
            parts += ["[[NEW SECTION]]" + (f"\n[[SHARED START]]\n{start}" if start else ""), *ends]
        self.path.write_text("\n".join(parts), "utf-8")

    def read(self):
        """The rows of the replies' file by id. A later line stands over an earlier one."""
        if not self.replies_path.exists():
            return {}
        rows, ids = {}, {prompt.id for prompt in self.prompts}
        for number, line in enumerate(self.replies_path.read_text("utf-8").split("\n"), 1):
            if not line.strip():
                continue
            place = f"{self.replies_path}, line {number}"
            try:
                row = json.loads(line)
                known, reply = row["id"] in ids, row["reply"].strip()
            except (ValueError, LookupError, TypeError, AttributeError):
                sys.exit(f'{place}: expected {{"id": "...", "reply": "..."}}. Mend or delete it.')
            if not known:
                sys.exit(f"{place}: {self.path.name} has no such id. Mend or delete the line.")
            if reply:
                rows[row["id"]] = {**row, "reply": reply}
        return rows

    def append(self, row):
        text = self.replies_path.read_text("utf-8") if self.replies_path.exists() else ""
        with self.replies_path.open("a", encoding="utf-8") as file:
            file.write(("\n" if text[-1:].strip() else "") + json.dumps(row) + "\n")


def pack(folder, stage, groups):
    """Batches for pairs of a task and its prompts. A prompt is asked once, in its first group."""
    batches, seen = [], set()

    def begin(task):
        batches.append(Batch(folder, f"{stage}-{digest([stage, len(batches)])[:4]}", task))
        return batches[-1]

    for task, prompts in groups:
        prompts = [prompt for prompt in dict.fromkeys(prompts) if prompt not in seen]
        seen.update(prompts)
        size = sum(len(p.end) for p in prompts) + sum(map(len, {p.start for p in prompts}))
        spread = size > USUAL_CHARACTERS and any(prompt.evidence for prompt in prompts)
        files = max(LEAST_FILES, -(-size // USUAL_CHARACTERS)) if spread else 0
        own = [begin(task) for _ in range(files)]
        for prompt in prompts:
            if not (able := [batch for batch in own if batch.takes(prompt)]):
                own += (able := [begin(task)])
            min(able, key=lambda b: (b.leaks(prompt), b.growth(prompt), b.size)).add(prompt)
    return [batch for batch in batches if batch.prompts]


def digest(value):
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:8]


def _written(messages):
    return "".join(f"[[{role}]]\n{text}\n" for role, text in messages)
