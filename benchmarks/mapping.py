"""Markers found and false, and contradictions merged."""

import markers
from common import print_table, read_jsonl

from nrr_phi_chain import PhiMemory, phi


def merged_as_reading(pair, embeddings):
    records = phi(pair["a"], readings=[pair["b"]], embeddings=embeddings).records
    return len(records) == 1 or any(len(record.metadata["sources"]) > 1 for record in records)


def merged_across_turns(pair, embeddings):
    memory = PhiMemory(embeddings=embeddings)
    memory.observe(pair["a"], "pair")
    added = memory.observe(pair["b"], "pair").state.records
    return not any(record.turn == 2 for record in added)


def merge_rows():
    pairs = read_jsonl("pairs/contradictions.jsonl")
    for language, code in (("English", "en"), ("Japanese", "ja")):
        some = [pair for pair in pairs if pair["language"] == code]
        for embeddings in ("lexical", "local"):
            counts = [
                sum(merged(pair, embeddings) for pair in some)
                for merged in (merged_as_reading, merged_across_turns)
            ]
            yield [
                f"{language} contradictions merged, {embeddings}: as a reading / across turns",
                " / ".join(f"{n / len(some):.1%} ({n} of {len(some)})" for n in counts),
            ]


if __name__ == "__main__":
    print_table(["Measure", "Value"], [*markers.rows(), *merge_rows()])
