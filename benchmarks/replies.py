"""Whether the memory improves a chat model's replies. Each run does whatever is next in a folder.

    python benchmarks/replies.py FOLDER                        # through files, with no provider
    python benchmarks/replies.py FOLDER --model openai:NAME    # the model answers, then judges
    python benchmarks/replies.py SECOND --after FOLDER         # a round on fresh cases

Give each answers-*.txt to a model that has seen no other, and run again. Do the same with each
verdicts-*.txt, and the next run prints the counts. Show neither of them cases.json, which has the
labels. The requests are made once, so a changed memory needs a new folder.
"""

import argparse
import json
import os
import random
import sys
from collections import Counter
from pathlib import Path

from common import print_table
from reply_batches import pack
from reply_cases import far_facts, long_chats, short_talk
from reply_verdicts import (
    VERDICTS,
    answer_groups,
    comparisons,
    report,
    usable,
    verdict_groups,
)

from nrr_phi_chain.extraction.faults import classify
from nrr_phi_chain.memory.note import estimate_tokens

KINDS = {"long": long_chats, "facts": far_facts, "short": short_talk}
CALLS_AT_ONCE = 8
# Guesses, for the cost of what is not yet written.
ANSWER_TOKENS, VERDICT_PROMPT_TOKENS = 150, 500


def saved(folder):
    try:
        return json.loads((folder / "cases.json").read_text("utf-8"))
    except (OSError, ValueError):
        sys.exit(f"{folder} has no readable cases.json. Name the folder of a run.")


def make_cases(options):
    used = {case["subject"] for folder in options.after for case in saved(folder)["cases"]}

    def order(entries):
        shuffled = random.Random(options.seed).sample(entries, len(entries))
        return sorted(shuffled, key=lambda entry: entry[0] in used)

    cases = [case for kind in options.kinds for case in KINDS[kind](options.cases, order)]
    return [{**case, "used_before": case["subject"] in used} for case in cases]


def cases_of(options, given):
    """The folder's cases, made now if it has none. `given` are the options that choose them."""
    choice = json.loads(json.dumps(given, default=str))
    if not (options.folder / "cases.json").exists():
        options.folder.mkdir(parents=True, exist_ok=True)
        draft = options.folder / "cases.tmp"
        draft.write_text(json.dumps({"choice": choice, "cases": make_cases(options)}), "utf-8")
        draft.replace(options.folder / "cases.json")
    run = saved(options.folder)
    if choice and choice != run["choice"]:
        sys.exit(f"{options.folder} was begun with other options. Omit them, or name a new folder.")
    return run["cases"]


def describe(cases):
    rows = [f"{c['kind']}, {c['line']}" if "line" in c else c["kind"] for c in cases]
    again = Counter(row for row, case in zip(rows, cases, strict=True) if case["used_before"])
    counts = sorted(Counter(rows).items())
    print_table(["Cases", "Count", "Used in an earlier round"], [[*c, again[c[0]]] for c in counts])


def replies_in(batch):
    found = {id_: usable(batch.task, row["reply"]) for id_, row in batch.read().items()}
    return {id_: reply for id_, reply in found.items() if reply}


def missing(batch):
    replies = replies_in(batch)
    return [prompt for prompt in batch.prompts if prompt.id not in replies]


def authors(batches):
    return {row.get("model", "files") for batch in batches for row in batch.read().values()}


class Provider:
    """Asks a chat model for what is missing, a request to a call, once its cost is accepted."""

    def __init__(self, name, accepted):
        self.name, self.accepted = name, accepted

    def fill(self, batches, later_verdicts):
        work = [(batch, prompt) for batch in batches for prompt in missing(batch)]
        if not work:
            return
        if others := authors(batches) - {self.name}:
            sys.exit(
                f"This stage was begun by {others.pop()}. Go on with that, or in a new folder."
            )
        self._state_cost(work, later_verdicts)
        model = self._model()
        for start in range(0, len(work), CALLS_AT_ONCE):
            part = work[start : start + CALLS_AT_ONCE]
            replies = model.batch([_messages(*each) for each in part], return_exceptions=True)
            for (batch, prompt), reply in zip(part, replies, strict=True):
                if not isinstance(reply, Exception):
                    batch.append({"id": prompt.id, "reply": reply.text, "model": self.name})
            for error in replies:
                if isinstance(error, Exception):
                    self._stop(error)

    def _state_cost(self, work, later_verdicts):
        tokens = sum(estimate_tokens(text) for each in work for _, text in _messages(*each))
        written = len(work) * (ANSWER_TOKENS if later_verdicts else 2)
        print(f"{self.name}: {len(work):,} calls, about {tokens:,} tokens in and {written:,} out.")
        if later_verdicts:
            tokens = later_verdicts * VERDICT_PROMPT_TOKENS
            print(f"Then at most {later_verdicts:,} verdicts, about {tokens:,} tokens in.")
        if not self.accepted:
            print("Go on? [y/N] ", end="", flush=True)
            if sys.stdin.readline().strip().lower() not in ("y", "yes"):
                sys.exit("No call was made. Answer y, or pass --yes.")
            self.accepted = True

    def _model(self):
        provider, _, name = self.name.partition(":")
        try:
            from langchain.chat_models import init_chat_model

            provider = "google_genai" if provider == "gemini" else provider
            return init_chat_model(name, model_provider=provider)
        except ImportError as error:
            sys.exit(f'{error} Install "nrr-phi-chain[all]".')
        except Exception as error:
            self._stop(error)

    def _stop(self, error):
        keys = [value for name, value in os.environ.items() if name.endswith("_API_KEY")]
        sys.exit(f"{self.name}: {classify(error, keys)}\nThe replies so far are kept. Run again.")


def _messages(batch, prompt):
    return [("system", batch.task)] * (batch.task in VERDICTS) + list(prompt.messages)


def complete(batches, provider, later_verdicts=0):
    """A stage's replies by id. While some are missing, say which, and give None."""
    for batch in batches:
        batch.write()
    if provider:
        provider.fill(batches, later_verdicts)
    rows = []
    for batch in batches:
        if ids := [prompt.id for prompt in missing(batch)]:
            some = " ".join(ids[:5]) if len(ids) < len(batch.prompts) else ""
            rows.append(
                [batch.path, f"{batch.size:,}", f"{len(ids)} of {len(batch.prompts)}", some]
            )
    if rows:
        print_table(["Waiting for", "Characters", "Missing or unusable", "Such as"], rows)
        return None
    return {id_: reply for batch in batches for id_, reply in replies_in(batch).items()}


def parse(arguments):
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--model", metavar="PROVIDER:NAME")
    parser.add_argument("--yes", action="store_true", help="accept the cost without being asked")
    parser.add_argument("--cases", type=int, help="of each kind (100)")
    parser.add_argument("--kinds", nargs="+", choices=KINDS)
    parser.add_argument("--seed", type=int)
    parser.add_argument("--after", nargs="+", type=Path, help="rounds whose cases are taken last")
    options = parser.parse_args(arguments)
    defaults = {"cases": 100, "kinds": list(KINDS), "seed": 0, "after": []}
    given = {name: value for name in defaults if (value := getattr(options, name)) is not None}
    vars(options).update(defaults | given)
    if options.cases < 1:
        parser.error("--cases must be 1 or more.")
    if options.model and not all(options.model.partition(":")):
        parser.error("--model takes provider:name, such as openai:MODEL.")
    return options, given


def main(arguments=None):
    options, given = parse(arguments)
    cases = cases_of(options, given)
    describe(cases)
    provider = Provider(options.model, options.yes) if options.model else None
    asked = pack(options.folder, "answers", answer_groups(cases))
    most_verdicts = sum(len(case["requests"]) - ("line" in case) for case in cases)
    if (answers := complete(asked, provider, most_verdicts)) is None:
        return
    compared = list(comparisons(cases, answers))
    judged = pack(options.folder, "verdicts", verdict_groups(compared))
    if (verdicts := complete(judged, provider)) is None:
        return
    for stage, batches in (("Answers", asked), ("Verdicts", judged)):
        print(f"{stage} from: {', '.join(sorted(authors(batches)))}\n")
    # A model that is called sees one request at a time.
    read_whole = [batch for batch in asked if "files" in authors([batch])]
    report(compared, verdicts, {id_ for batch in read_whole for id_ in batch.given_away()})


if __name__ == "__main__":
    main()
