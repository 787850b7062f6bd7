"""The numbers and texts that shape new turns. Stored turns keep those that they were made with."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

from ..core.checks import check_count, check_range
from ..core.errors import InputError

NoteTemplate: TypeAlias = str | Callable[[Sequence[str]], str]
OnError: TypeAlias = Literal["warn", "raise"]
Notes: TypeAlias = Literal["needed", "all"]
ScopeName: TypeAlias = Literal["thread", "user"]

RECALL_BUDGET = 400
WINDOW = 40


@dataclass(frozen=True)
class MemorySettings:
    rule_score: float
    beta: float
    lam: float
    gamma: float
    epsilon: float
    max_active: int
    dormant_below: float
    max_characters: int
    notes: Notes
    note_budget: int
    note_template: NoteTemplate
    scope: ScopeName
    recall_budget: int
    recall_gate: bool
    window: int | None
    on_error: OnError

    def __post_init__(self) -> None:
        check_range("rule_score", self.rule_score, 0, 1e6)
        check_range("beta (β)", self.beta, 0, 1e6)
        check_range("lam (λ)", self.lam, 0, 1)
        check_range("gamma (γ)", self.gamma, 0, 1, strict=True)
        check_range("epsilon (ε)", self.epsilon, 0)
        check_range("dormant_below", self.dormant_below, 0, 0.5, strict=True)
        check_count("max_active", self.max_active, 2)
        check_count("max_characters", self.max_characters)
        check_count("note_budget", self.note_budget, 0)
        check_count("recall_budget", self.recall_budget, 0)
        if self.window is not None:
            check_count("window", self.window, 0)
        for name, kind in (("on_error", OnError), ("notes", Notes), ("scope", ScopeName)):
            if (value := getattr(self, name)) not in (choices := get_args(kind)):
                raise InputError(f'{name} must be "{choices[0]}" or "{choices[1]}", not {value!r}.')
        if not isinstance(self.recall_gate, bool):
            raise InputError(f"recall_gate must be True or False, not {self.recall_gate!r}.")
        template = self.note_template
        if not (callable(template) or (isinstance(template, str) and "{lines}" in template)):
            raise InputError(
                "note_template must be a str that holds {lines}, or a function from the lines to "
                f"a str, not {template!r:.80}."
            )
        # These reach the log, and neither JSON nor a checkpointer takes NumPy's numbers.
        for name in ("rule_score", "beta", "lam", "gamma", "epsilon", "dormant_below"):
            object.__setattr__(self, name, float(getattr(self, name)))
