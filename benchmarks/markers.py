"""How often a connective that joins clauses is split, how often another is, and how time grows."""

import time

from common import print_table, read_jsonl

from nrr_phi_chain import phi
from nrr_phi_chain.mapping.rules import analyse

SIDES = {"pre-adv", "post-adv", "contrast-A", "contrast-B", "concede", "main"}
LONG_TEXTS = {
    "one line without markers": "word ",
    "one line of markers": "I like it but hate it ",
    "Japanese with markers": "行きたいけど雨かもしれない。",
    "backticks, dots and spaces": "` . ",
}


def is_split(text):
    return sum(record.context in SIDES for record in phi(text).records) >= 2


def seconds(text):
    start = time.process_time()
    analyse(text)
    return time.process_time() - start


def rows():
    """Table rows of [measure, value]."""
    table = []
    for language, code in (("English", "en"), ("Japanese", "ja")):
        sentences = read_jsonl(f"markers/{code}.jsonl")
        for measure, label in (("found", True), ("false", False)):
            splits = [is_split(row["text"]) for row in sentences if row["split"] is label]
            share = f"{sum(splits) / len(splits):.1%} ({sum(splits)} of {len(splits)})"
            table.append([f"{language} splits: {measure}", share])
    for name, unit in LONG_TEXTS.items():
        short, long = (unit * (size // len(unit)) for size in (100_000, 1_000_000))
        ratio = seconds(long) / min(seconds(short) for _ in range(3))
        table.append([f"Rule time for 10 times the text, {name}", f"{ratio:.1f} times"])
    return table


if __name__ == "__main__":
    print_table(["Measure", "Value"], rows())
