"""What a text says apart from its values and from the words that ask for a change."""

from ..languages.patterns import VALUE
from .sentences import sentence_spans
from .stated_values import Value
from .wording import Wording


def template(wording: Wording, start: int, end: int) -> str:
    """A stretch of it as joined tokens, with `VALUE` for each value but the names of places."""
    text, pieces = wording.folded, []
    for value in wording.values:
        if start <= value.start and value.end <= end and value.kind != "place":
            pieces.append(text[start : value.start])
            start = value.end
    return " ".join(wording.lexicon.tokenize(VALUE.join([*pieces, text[start:end]])))


def without_cues(text: str, wording: Wording) -> Wording:
    """A template of a wording, as the plain statement that it leaves standing."""
    rules = wording.rules
    for pattern, fact in rules.rewordings:
        text = pattern.regex.sub(fact, text)
    for cue in (wording.lexicon.pattern("corrections"), rules.edits.regex, rules.updates.regex):
        text = cue.sub(" ", text)
    return wording.lexicon.read(text)


def span_around(value: Value, wording: Wording) -> tuple[int, int]:
    """The sentence that holds a value."""
    return next(span for span in sentence_spans(wording.folded) if span[1] >= value.end)


def sentence_around(value: Value, wording: Wording) -> Wording:
    """The same, without its values and cues."""
    return without_cues(template(wording, *span_around(value, wording)), wording)


def frame_of(sentence: Wording, whole: Wording) -> str:
    """The words that count in a sentence of `whole`, in a form that is equal for restatements."""
    words = whole.lexicon.tokenize(whole.rules.neutral.regex.sub(" ", sentence.text))
    return "".join(word for word in words if word[0].isalnum())


def subject_of(wording: Wording) -> set[str]:
    """Its terms, apart from those of its values."""
    return set(wording.lexicon.read(template(wording, 0, len(wording.text))).terms)
