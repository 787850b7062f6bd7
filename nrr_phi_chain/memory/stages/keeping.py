"""Which words of a message are kept as facts, and which earlier ones it asks to have forgotten."""

import re
from collections.abc import Sequence

from ...core.extraction import Kept
from ...core.model import well_formed
from ...languages.folding import fold
from ...text.sentences import Span
from ...text.wording import Wording
from ..inputs import Findings, Message
from ..log.events import Outcome, StoredFact
from ..recall.passages import passage_for
from ..recall.scope import Statement

_WORD = re.compile(r"\w+")
_BETWEEN_WORDS = r"\W{0,8}"
_CLOSING = re.compile(r"[.!?。)\"」]*")


def kept_and_withdrawn(message: Message, findings: Findings) -> Outcome:
    """The event's `facts` and `forgets`, as far as the extractor has spoken of them."""
    outcome, answer = Outcome(), findings.extraction
    withdrawn = [passage_for(each) for each in withdrawn_statements(findings)]
    if withdrawn:
        outcome["forgets"] = [each.reference for each in withdrawn]
    if answer and answer.kept is not None:
        forgotten = [message.wording.lexicon.read(each.text) for each in withdrawn]
        if (facts := _stored_facts(message.wording, answer.kept, forgotten)) is not None:
            outcome["facts"] = facts
    return outcome


def withdrawn_statements(findings: Findings) -> list[Statement]:
    named = (findings.extraction and findings.extraction.forget) or ()
    return [each for id_, each in findings.offer.statements.items() if id_ in named]


def _stored_facts(
    message: Wording, kept: Sequence[Kept], forgotten: Sequence[Wording]
) -> list[StoredFact] | None:
    """The kept words that are really in the message. None if the model made them all up."""
    text = message.text
    located = {span: each for each in kept if (span := _span_of(each.words, text))}
    if kept and not located:
        return None
    withdrawn = {t for each in forgotten for t in each.terms if each.lexicon.specificity(t) == 1}
    facts = []
    for (start, end), each in sorted(located.items()):
        words = text[start:end]
        # To ask that something be forgotten is not to tell it again.
        repeats = withdrawn and not withdrawn.isdisjoint(message.lexicon.read(words).terms)
        if repeats or message.has_secret(start, end):
            continue
        fact = StoredFact(span=[start, end], words=words)
        if each.keys:
            fact["keys"] = well_formed(each.keys)
        if each.always:
            fact["always"] = True
        facts.append(fact)
    return facts


def _span_of(words: str, text: str) -> Span | None:
    """Models straighten quotation marks and mend case and stops, so only the words must match."""
    words = words.strip()
    tokens = _WORD.findall(fold(words))
    if not tokens:
        return None
    # Most facts are copied exactly and are whole sentences, which spares compiling a pattern.
    start, end = (at := text.find(words)), at + len(words)
    if start >= 0 and not (text[start - 1 : start] + text[end : end + 1]).strip():
        return start, end
    edges = r"(?<![a-z0-9]){}(?![a-z0-9])"
    if exact := re.search(edges.format(re.escape(fold(words))), fold(text)):
        return exact.span()
    found = re.search(edges.format(_BETWEEN_WORDS.join(map(re.escape, tokens))), fold(text))
    closing = found and _CLOSING.match(text, found.end())
    return (found.start(), closing.end()) if found and closing else None
