"""Read the sentences and the models' answers from a copy of the paper's repository."""

import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..core.errors import InputError, ParseError
from ..core.record import Reading
from ..extraction.parsing.parser import parse_readings
from ..files.columns import Sentence
from ..files.decoding import read_text
from ..files.json_values import read_json_object

MANIFEST = "prompts/llm_audit_manifest.json"
RULE_DATA = "data/rule_based_data.json"

_BANNER = re.compile(r"^[ \t]*PROMPT\s\d+\b", re.MULTILINE)
_LISTED = re.compile(r'^\s*\d+\.\s*(\w+):\s*"(.*)"\s*$', re.MULTILINE)
_EXAMPLE = "Expected format:"
_STRING_OR_BRACE = re.compile(r'"(?:[^"\\]|\\.)*"|[{}]')


@dataclass(frozen=True)
class Archive:
    rule_sentences: list[Sentence]
    author_weights: dict[str, list[float]]
    """By sentence id, the weights that the author's script gave its rule records."""
    model_sentences: list[Sentence]
    answers: dict[str, dict[str, list[Reading] | str]]
    """By model and sentence id, the readings, or else why there are none."""


def read_archive(folder: Path) -> Archive:
    for name in (MANIFEST, RULE_DATA):
        if not (folder / name).is_file():
            raise InputError(
                f"{folder} has no {name}. Name the top folder of a copy of "
                "github.com/kei-saito-research/nrr-phi."
            )
    try:
        return _read(folder)
    except (KeyError, TypeError, AttributeError) as error:
        raise InputError(
            f"{MANIFEST} or {RULE_DATA} in {folder} is not laid out as published "
            f"({type(error).__name__}: {error}). Take a fresh copy of the repository."
        ) from None


def _read(folder: Path) -> Archive:
    manifest, rules = read_json_object(folder / MANIFEST), read_json_object(folder / RULE_DATA)
    entries = [(c, item) for c, items in rules.items() if isinstance(items, list) for item in items]
    categories = {id_: c for c, ids in manifest["llm_sentence_groups"].items() for id_ in ids}
    texts: dict[str, str] = {}
    answers = {}
    for model, name in manifest["transcript_files"].items():
        listed, results = _transcript(folder, name)
        texts = listed | texts
        answers[model] = {id_: _readings(results.get(id_)) for id_ in categories}
    if unknown := [id_ for id_ in categories if id_ not in texts]:
        raise InputError(
            f"No transcript in {folder} lists the sentence {unknown[0]}, which the manifest names. "
            "Take a fresh copy of the repository."
        )
    return Archive(
        [Sentence(item["text"], category, item["id"]) for category, item in entries],
        {item["id"]: [r["weight"] for r in item["interpretations"]] for _, item in entries},
        [Sentence(texts[id_], category, id_) for id_, category in categories.items()],
        answers,
    )


def _transcript(folder: Path, name: str) -> tuple[dict[str, str], dict[str, Any]]:
    """By id, the sentences that the prompts list and the results that the model gave."""
    file = folder / name
    if not file.resolve().is_relative_to(folder.resolve()):
        raise InputError(f"The manifest names {name}, which is outside {folder}. Copy it inside.")
    texts: dict[str, str] = {}
    results = {}
    text = read_text(file)
    sections = _BANNER.split(text)[1:]
    if not sections:
        fault = "has no line that starts with 'PROMPT 1'" if text.strip() else "is empty"
        raise InputError(f"The transcript {file} {fault}. Take a fresh copy of the repository.")
    for number, section in enumerate(sections, 1):
        prompt, found, rest = section.partition(_EXAMPLE)
        if not found:
            raise InputError(
                f"{file}: prompt {number} lacks {_EXAMPLE!r}, so its example cannot be told from "
                "the answer. Take a fresh copy of the repository."
            )
        texts.update(_LISTED.findall(prompt))
        answer = _after_object(rest)
        if "{" not in answer:
            continue
        try:
            batch, _ = json.JSONDecoder().raw_decode(answer, answer.index("{"))
            results.update({result["id"]: result for result in batch["results"]})
        except (ValueError, KeyError, TypeError) as error:
            raise InputError(
                f"{file}: the answer to prompt {number} is not JSON with a list of results "
                f"({error}). Take a fresh copy of the repository."
            ) from None
    return texts, results


def _after_object(text: str) -> str:
    """What follows the prompt's example, which has "..." in it and so is not JSON."""
    depth = 0
    for token in _STRING_OR_BRACE.finditer(text):
        depth += {"{": 1, "}": -1}.get(token[0], 0)
        if token[0] == "}" and depth == 0:
            return text[token.end() :]
    return ""


def _readings(result: Any) -> list[Reading] | str:
    if result is None:
        return "The transcript has no answer for this sentence."
    try:
        return parse_readings(json.dumps(result, ensure_ascii=False))
    except ParseError as error:
        return str(error)
