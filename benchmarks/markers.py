"""How often a connective that joins clauses is split, and how often another is."""

from common import print_table, read_jsonl

from nrr_phi_chain import phi

SIDES = {"pre-adv", "post-adv", "contrast-A", "contrast-B", "concede", "main"}


def is_split(text):
    return sum(record.context in SIDES for record in phi(text).records) >= 2


def rows():
    """Table rows of [measure, value]."""
    table = []
    for language, code in (("English", "en"), ("Japanese", "ja")):
        sentences = read_jsonl(f"markers/{code}.jsonl")
        for measure, label in (("found", True), ("false", False)):
            splits = [is_split(row["text"]) for row in sentences if row["split"] is label]
            share = f"{sum(splits) / len(splits):.1%} ({sum(splits)} of {len(splits)})"
            table.append([f"{language} splits: {measure}", share])
    return table


if __name__ == "__main__":
    print_table(["Measure", "Value"], rows())
