"""Inputs that the tests of evaluation, reports and their commands share."""

import json

from nrr_phi_chain import Reading
from nrr_phi_chain.extraction.types import Extraction
from tests.shared_data import DATA

PAPER = DATA / "nrr-phi"
MODELS = ["openai:a", "anthropic:b", "gemini:c"]
HOSTILE = (
    "=1+1 [bold red]x[/] :smile: \x1b]0;t\x07\x9b2J \u202e </pre></title>"
    '<script>document.title="run"</script><img src=x onerror="document.title=1">'
)


def author_state(*weights):
    items = [{"semantic_vector": f"m{at}", "weight": weight} for at, weight in enumerate(weights)]
    return {"state": {"interpretations": items}}


COLLAPSING_PAIR = {
    "temporal_pairs": [{"state_t1": author_state(1.0), "state_t2": author_state(*[0.05] * 4)}]
}


class Scripted:
    """An extractor whose `answer(text)` gives {reading: confidence}, or raises."""

    def __init__(self, answer):
        self.answer = answer
        self.asked = []

    def extract(self, request):
        self.asked.append(request.text)
        found = self.answer(request.text)
        return Extraction(tuple(Reading(text=t, confidence=c) for t, c in found.items()))

    async def aextract(self, request):
        return self.extract(request)


def write_archive(folder, answers):
    """A small repository in the paper's layout. `answers` holds confidences by sentence id."""

    def batch(confidences):
        results = [
            {
                "id": id_,
                "interpretations": [
                    {"meaning": f"Sense {'ABCD'[at] * 3}", "context": "c", "confidence": value}
                    for at, value in enumerate(values)
                ],
            }
            for id_, values in confidences.items()
        ]
        return json.dumps({"results": results})

    prompt = 'PROMPT 1: LEXICAL\n1. lex_1: "Mind the seal."\n2. lex_2: "Pass the bat."\n'
    example = batch({"lex_1": [0.5] * 4}).replace("}]}]}", "}]}, ...]}")
    rule = {"id": "a", "text": "I'd go, but I'm tired.", "interpretations": [{"weight": 0.6}] * 2}
    manifest = {
        "transcript_files": {"claude": "prompts/t.txt"},
        "llm_sentence_groups": {"lexical": ["lex_1", "lex_2"]},
    }
    files = {
        "prompts/t.txt": f"{prompt}Expected format:\n{example}\n{batch(answers)}",
        "prompts/llm_audit_manifest.json": json.dumps(manifest),
        "data/rule_based_data.json": json.dumps({"adversative": [rule]}),
    }
    for name, content in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(content)
    return folder
