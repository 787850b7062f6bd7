"""What kind of text a vector stands for, judged by the example sentences that it is nearest.

Cosines differ from one embedder to the next, so every measure here is relative to the examples.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ...core.steps import Steps
from ...languages import examples
from ...mapping.embeddings import Embedder, Vector, embed, is_english
from ...text.asking import Intent
from ...text.wording import Wording

if TYPE_CHECKING:
    from .vectors import Matrix

# These are thresholds on an `_Axis`, which scores -1 at one group of examples and 1 at the other.
_PERSONAL = 0.25
_PERSONAL_IF_OWN = 0.0
_PERSONAL_BY_WORDS = -0.2
# A request in another language lies further from every example.
_PERSONAL_IF_FOREIGN = -0.45
_LASTING = 0.1
_LASTING_IF_LIKELY = -0.2
_SAME_QUESTION = 0.6

_GROUPS = (
    examples.PERSONAL_REQUESTS,
    examples.IMPERSONAL_REQUESTS,
    examples.ABOUT_THE_USER,
    examples.ABOUT_THE_LAST_TALK,
    examples.LASTING_FACTS,
    examples.TASK_TALK,
    examples.PROFILE,
    examples.TRANSLATED_FACTS,
)


class Kinds:
    """Classifies vectors by comparing them with one embedder's vectors of the examples."""

    def __init__(self, groups: Sequence["Matrix"]) -> None:
        personal, impersonal, about, last_talk, lasting, task_talk, self.profile, translated = (
            groups
        )
        originals = (translated @ lasting.T).argmax(axis=1).tolist()
        self._is_multilingual = originals == list(range(len(translated)))
        self._personal = _Axis(impersonal, personal)
        self._about = _Axis(personal, about)
        self._last_talk = _Axis(personal, last_talk)
        self._lasting = _Axis(task_talk, lasting)
        unrelated = impersonal @ lasting.T
        self._usual, self._spread = float(unrelated.mean()), float(unrelated.std())

    @classmethod
    def of(cls, embedder: Embedder) -> Steps["Kinds"]:
        vectors = iter((yield from embed(embedder, [text for each in _GROUPS for text in each])))
        return cls([unit([next(vectors) for _ in group]) for group in _GROUPS])

    @property
    def tells_apart(self) -> bool:
        """False for an embedder that gives all of the examples much the same vector."""
        return self._spread > 1e-4

    def can_read(self, text: Wording) -> bool:
        """Tell whether the text's vector is usable: an English-only embedder blurs other texts."""
        return self._is_multilingual or is_english(text)

    def nearness(self, cosines: "Matrix") -> "Matrix":
        """Rescale cosines to standard deviations above the mean cosine of unrelated texts."""
        return (cosines - self._usual) / (self._spread if self.tells_apart else 1.0)

    def is_lasting(self, sentence: "Matrix", likely: bool) -> bool:
        return self._lasting(sentence) > (_LASTING_IF_LIKELY if likely else _LASTING)

    def refined(self, intent: Intent, text: Wording, message: "Matrix") -> Intent:
        """Refine the intent that a short message's words showed, by the message's vector."""
        leaning = self._personal(message)
        about, recap = self._about(message), self._last_talk(message)
        about_me = intent.about_me or about > max(_SAME_QUESTION, recap)
        leaves_off = intent.recap or recap > max(_SAME_QUESTION, about)
        least = _PERSONAL_IF_OWN if intent.own else _PERSONAL
        least = _PERSONAL_BY_WORDS if intent.personal else least
        personal = leaning > (_PERSONAL_IF_FOREIGN if not is_english(text) else least)
        return intent._replace(
            personal=personal or intent.looks_back or about_me,
            looks_back=intent.looks_back or leaves_off,
            about_me=about_me,
            recap=leaves_off,
        )


class _Axis:
    """Scores a vector from -1 at the mean of the `start` examples to 1 at the mean of `end`."""

    def __init__(self, start: "Matrix", end: "Matrix") -> None:
        self._middle = (start.mean(axis=0) + end.mean(axis=0)) / 2
        half = end.mean(axis=0) - self._middle
        self._direction = half / max(float(half @ half), 1e-12)

    def __call__(self, vector: "Matrix") -> float:
        return float((vector - self._middle) @ self._direction)


def unit(vectors: Sequence[Vector]) -> "Matrix":
    import numpy as np

    rows = np.array(vectors, dtype=np.float32)
    lengths: Matrix = np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-12)
    return rows / lengths
