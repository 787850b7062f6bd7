"""Evidence and recall, with no model call.

The constants were chosen on the even-numbered requests and the first three conversations, so the
rest is also reported alone.
"""

import random

from common import print_table, read_jsonl

from nrr_phi_chain import PhiMemory


def weights_after(memory, request, follow_up):
    memory.observe(request["text"], "one", request["readings"])
    state = memory.observe(follow_up, "one").state
    memory.store.forget("one")
    by_text = {record.text: record.weight for record in state.records if record.turn == 1}
    # A reading that was merged into another record cannot be the heaviest.
    return [by_text.get(text, 0.0) for text in request["readings"]]


def evidence(embeddings):
    """For each request, whether each follow-up was right, and whether a stranger's moved it."""
    requests, pick = read_jsonl("evidence/qulac.jsonl"), random.Random(0).choice
    memory = PhiMemory(embeddings=embeddings)
    for request in requests:
        others = [other for other in requests if other is not request]
        results = []
        for answer in request["answers"]:
            weights = weights_after(memory, request, answer["text"])
            right = weights.pop(answer["reading"]) > max(weights, default=0)
            stray = weights_after(memory, request, pick(pick(others)["answers"])["text"])
            results.append((right, len(set(stray)) > 1))
        yield results


def recall(embeddings):
    """For each conversation, whether each question was a hit."""
    for row in read_jsonl("recall/locomo.jsonl"):
        memory = PhiMemory(embeddings=embeddings)
        for text in row["turns"]:
            memory.observe(text, "one")
        yield [
            (any(r.turn in q["turns"] for r in memory.recall(q["text"], "one", k=10)),)
            for q in row["questions"]
        ]


def rates(groups):
    results = [result for group in groups for result in group]
    columns = (f"{sum(column) / len(results):.1%}" for column in zip(*results, strict=True))
    return f"{' / '.join(columns)} (n = {len(results):,})"


if __name__ == "__main__":
    rows = []
    for embeddings in ("lexical", "local"):
        found = list(evidence(embeddings))
        rows.append(
            [f"Evidence, right / off-topic, {embeddings}", rates(found), rates(found[1::2])]
        )
        found = list(recall(embeddings))
        rows.append([f"Recall at 10, {embeddings}", rates(found), rates(found[3:])])
    print_table(["Measure", "All", "Held out"], rows)
