"""A record, and what it is made from."""

import hashlib
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import AfterValidator, Field, FiniteFloat, field_validator, model_validator

from .model import Frozen, FrozenDict, Text, freeze

Source = Literal["rule", "llm", "caller"]
Kind = Literal["segment", "proposition", "attitude", "candidate-reading", "epistemic-alternative"]
Category = Literal[
    "adversative",
    "contrastive",
    "concessive",
    "hedging",
    "epistemic",
    "modal",
    "coordination",
    "scope",
]
CATEGORIES: tuple[Category, ...] = get_args(Category)
DOUBT: frozenset[Category] = frozenset({"hedging", "epistemic"})
"""The categories that make a statement tentative."""

Weight = Annotated[float, Field(ge=0, allow_inf_nan=False)]


def stable_id(*parts: object) -> str:
    """An id that is the same in every process for the same parts."""
    return hashlib.blake2b(ascii(parts).encode(), digest_size=6).hexdigest()


class Marker(Frozen):
    """A word or phrase that signals conflict or doubt, at `text[start:end]` of the message."""

    text: Text
    category: Category
    start: int = Field(ge=0)
    end: int = Field(ge=0)


class Reading(Frozen):
    """One candidate meaning, from a model or from the caller."""

    text: Text
    context: Text = ""
    confidence: float = Field(default=0.5, ge=0, le=1, allow_inf_nan=False)

    @field_validator("text")
    @classmethod
    def _has_words(cls, text: str) -> str:
        if not text.strip():
            raise ValueError("a reading needs some text")
        return text


class Record(Frozen):
    """The paper's (v, c, w, m), with its text and an identity."""

    id: Text = ""
    text: Text
    context: Text = ""
    weight: Weight
    vector: tuple[FiniteFloat, ...] = Field(default=(), repr=False)
    source: Source = "caller"
    kind: Kind = "segment"
    turn: int = Field(default=0, ge=0)
    metadata: Annotated[dict[str, Any], AfterValidator(freeze)] = Field(default_factory=FrozenDict)

    @model_validator(mode="after")
    def _default_id(self) -> Self:
        if not self.id:
            self.__dict__["id"] = stable_id(self.text, self.context, self.source, self.turn)
        return self

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some fields changed. The id stays unless it is given."""
        return type(self)(**{**self.__dict__, **changes})

    def tagged(self, **metadata: Any) -> Self:
        """A copy with more metadata."""
        return self.replace(metadata={**self.metadata, **metadata})
