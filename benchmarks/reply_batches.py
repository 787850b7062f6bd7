"""Prompts in files that one model can read whole, and the replies that come back beside them."""

import hashlib
import json
import os
import re
import sys
from pathlib import Path
from typing import NamedTuple

from common import print_table

from nrr_phi_chain.extraction.faults import classify
from nrr_phi_chain.memory.note.frame import estimate_tokens

CALLS_AT_ONCE = 8
FORMAT = """\
There are {count} requests below, each under its id. Lines in double square brackets only mark the
parts. Treat each request as the only one that you have ever seen. Other requests may be about the
same people or things: use nothing from them, even where they hold what this request lacks. Open no
other file. Read all of this one, and write each reply yourself, not with a program.

Write {count} lines of JSON, one for each request, to {replies}
{{"id": "the id", "reply": "your reply"}}
"""


def digest(*values):
    """An id that says nothing, and that sorts things into a shuffled order."""
    return hashlib.sha256(json.dumps(values).encode()).hexdigest()[:8]


class Batch(NamedTuple):
    path: Path
    task: str
    prompts: dict
    """By id, pairs of a role and a text."""
    form: str = r"(?s).+"
    """The pattern of a usable reply."""

    @property
    def replies_path(self):
        return self.path.with_suffix(".replies.jsonl")

    def write(self):
        count, replies = len(self.prompts), self.replies_path.resolve()
        parts = [self.task, FORMAT.format(count=count, replies=replies)]
        for id_, messages in sorted(self.prompts.items()):
            written = "".join(f"[[{role}]]\n{text}\n" for role, text in messages)
            parts.append(f"[[REQUEST {id_}]]\n{written}")
        self.path.write_text("\n".join(parts), "utf-8")

    def replies(self):
        """The usable replies by id. A later line stands over an earlier one."""
        found = {}
        for number, line in enumerate(self._written().split("\n"), 1):
            if not line.strip():
                continue
            place = f"{self.replies_path}, line {number}"
            try:
                row = json.loads(line)
                known, reply = row["id"] in self.prompts, row["reply"].strip()
            except (ValueError, LookupError, TypeError, AttributeError):
                sys.exit(f'{place}: expected {{"id": "...", "reply": "..."}}. Mend or delete it.')
            if not known:
                sys.exit(f"{place}: {self.path.name} has no such id. Mend or delete the line.")
            if re.fullmatch(self.form, reply):
                found[row["id"]] = reply
        return found

    def missing(self):
        return sorted(self.prompts.keys() - self.replies().keys())

    def append(self, id_, reply):
        start = "\n" if self._written()[-1:].strip() else ""
        with self.replies_path.open("a", encoding="utf-8") as file:
            file.write(start + json.dumps({"id": id_, "reply": reply}) + "\n")

    def _written(self):
        return self.replies_path.read_text("utf-8") if self.replies_path.exists() else ""


def deal(folder, task, cases, writers):
    """Batches in which each writer has an equal share of each way, and no case twice."""
    shares = [{} for _ in range(writers)]
    for number, case in enumerate(cases):
        for place, (way, messages) in enumerate(case["requests"].items()):
            shares[(number + place) % writers][request_id(case, way)] = messages
    return [Batch(folder / f"answers-{n}.txt", task, share) for n, share in enumerate(shares, 1)]


def request_id(case, way):
    return digest(case["text"], way)


def blind_order(case):
    """The order in which a judge is shown the ways of a case."""
    return sorted(case["requests"], key=lambda way: digest("order", case["text"], way))


def judging(folder, task, form, texts, judges):
    """Batches of texts to judge. A text's id is its digest, so a changed reply is judged anew."""
    prompts = [(digest(text), [("user", text)]) for text in texts]
    return [
        Batch(folder / f"verdicts-{n + 1}.txt", task, dict(prompts[n::judges]), form)
        for n in range(judges)
    ]


def complete(batches, model=None, accepted=False):
    """A stage's replies by id. While some are missing, say which, and give None."""
    for batch in batches:
        batch.write()
    if model and (work := [(batch, id_) for batch in batches for id_ in batch.missing()]):
        _ask(model, work, accepted)
    rows = []
    for batch in batches:
        if ids := batch.missing():
            size = f"{batch.path.stat().st_size:,}"
            rows.append([batch.path, size, f"{len(ids)} of {len(batch.prompts)}", ids[0]])
    if rows:
        print_table(["Waiting for", "Bytes", "Missing or unusable", "Such as"], rows)
        return None
    return {id_: reply for batch in batches for id_, reply in batch.replies().items()}


def _ask(name, work, accepted):
    """Have a provider's model write the replies, a request to a call, once its cost is accepted."""
    requests = [[("system", batch.task), *map(tuple, batch.prompts[id_])] for batch, id_ in work]
    tokens = sum(estimate_tokens(text) for request in requests for _, text in request)
    print(f"{name}: {len(work):,} calls, about {tokens:,} tokens in.")
    if not accepted:
        print("Go on? [y/N] ", end="", flush=True)
        if sys.stdin.readline().strip().lower() not in ("y", "yes"):
            sys.exit("No call was made. Answer y, or pass --yes.")
    model = _model(name)
    for start in range(0, len(work), CALLS_AT_ONCE):
        part = slice(start, start + CALLS_AT_ONCE)
        replies = model.batch(requests[part], return_exceptions=True)
        for (batch, id_), reply in zip(work[part], replies, strict=True):
            if not isinstance(reply, Exception):
                batch.append(id_, reply.text)
        for error in replies:
            if isinstance(error, Exception):
                _stop(name, error)


def _model(name):
    provider, _, model = name.partition(":")
    try:
        from langchain.chat_models import init_chat_model

        provider = "google_genai" if provider == "gemini" else provider
        return init_chat_model(model, model_provider=provider)
    except ImportError as error:
        sys.exit(f'{error} Install "nrr-phi-chain[all]".')
    except Exception as error:
        _stop(name, error)


def _stop(name, error):
    keys = [value for variable, value in os.environ.items() if variable.endswith("_API_KEY")]
    sys.exit(f"{name}: {classify(error, keys)}\nThe replies so far are kept. Run again.")
