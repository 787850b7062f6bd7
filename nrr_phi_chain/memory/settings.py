"""The numbers and texts that shape new turns. Stored turns keep those that they were made with."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from ..core.checks import check_count, check_range
from ..core.errors import InputError
from ..mapping.rules import Language

OnError: TypeAlias = Literal["warn", "raise"]
NoteTemplate: TypeAlias = str | Callable[[Sequence[str]], str]


@dataclass(frozen=True)
class Settings:
    languages: Sequence[Language]
    rule_score: float
    beta: float
    lam: float
    gamma: float
    epsilon: float
    max_active: int
    dormant_below: float
    max_characters: int
    note_budget: int
    note_template: NoteTemplate
    on_error: OnError

    def __post_init__(self) -> None:
        check_range("rule_score", self.rule_score, 0, 1e6)
        check_range("beta (β)", self.beta, 0, 1e6)
        check_range("lam (λ)", self.lam, 0, 1)
        check_range("gamma (γ)", self.gamma, 0, 1, strict=True)
        check_range("epsilon (ε)", self.epsilon, 0)
        check_range("dormant_below", self.dormant_below, 0, 0.5, strict=True)
        vars(self).update({k: float(v) for k, v in vars(self).items() if hasattr(v, "dtype")})
        check_count("max_active", self.max_active, 2)
        check_count("max_characters", self.max_characters)
        check_count("note_budget", self.note_budget, 0)
        if self.on_error not in ("warn", "raise"):
            raise InputError(f'on_error must be "warn" or "raise", not {self.on_error!r}.')
        template = self.note_template
        if not (callable(template) or (isinstance(template, str) and "{lines}" in template)):
            raise InputError(
                "note_template must be a str that holds {lines}, or a function from the lines to "
                f"a str, not {template!r:.80}."
            )
