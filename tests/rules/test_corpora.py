"""The rules against the paper's sentences and the treebank sentences, through `phi`."""

import json

import pytest

from nrr_phi_chain import phi
from tests.shared_data import DATA, needs_data, read_jsonl

pytestmark = needs_data

SIDES = {"pre-adv", "post-adv", "contrast-A", "contrast-B", "concede", "main"}


def test_each_of_the_papers_sentences_has_its_number_of_records():
    data = json.loads((DATA / "nrr-phi/data/rule_based_data.json").read_text(encoding="utf-8"))
    listed = {row["text"]: row["state_size"] for row in data["adversative"] + data["hedging"]}
    assert len(listed) == 40
    assert {text: len(phi(text).records) for text in listed} == listed


@pytest.mark.parametrize(("language", "found", "false"), [("en", 0.97, 0.05), ("ja", 0.95, 0.03)])
def test_splits_agree_with_the_treebanks(language, found, false):
    splits = {True: [], False: []}
    for row in read_jsonl(f"markers/{language}.jsonl"):
        sides = sum(record.context in SIDES for record in phi(row["text"]).records)
        splits[row["split"]].append(sides >= 2)
    assert sum(splits[True]) / len(splits[True]) >= found
    assert sum(splits[False]) / len(splits[False]) <= false
