"""The outcome of asking several models about the same sentences."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import combinations, product
from statistics import median

from ..core.errors import InputError
from ..core.state import State
from ..files.columns import Sentence
from ..files.names import category_key
from .measures import Agreement, Figures, agreement, figures, mean
from .run_file import Call, CallKey, Prompt


@dataclass(frozen=True)
class Summary(Figures):
    """One model's figures. Only calls with readings count towards |S| and H."""

    calls: int
    answered: int
    unparsed: int
    failed: int
    """Errors and refusals."""
    not_run: int
    latency: float | None
    """The median in seconds, over the calls that got a reply."""
    input_tokens: int | None
    output_tokens: int | None
    judged: int
    """Calls that said whether their sentence is unclear."""
    share_unclear: float | None
    """How often those said yes."""


@dataclass(frozen=True)
class Comparison:
    """Every call of a run, and the state of each that gave readings."""

    models: tuple[str, ...]
    sentences: tuple[Sentence, ...] = field(repr=False)
    repeat: int
    prompt: Prompt
    _calls: Mapping[CallKey, Call] = field(repr=False)
    _states: Mapping[CallKey, State] = field(repr=False)

    @property
    def categories(self) -> list[str]:
        return list(dict.fromkeys(sentence.category for sentence in self.sentences))

    def calls(self, model: str, text: str) -> list[Call]:
        """One call for each repeat, with its raw reply or its error."""
        if (model, text, 1) not in self._calls:
            raise InputError(
                f"This run did not ask {model!r} about {text!r:.60}. Its models are {self.models}."
            )
        return [self._calls[model, text, repeat] for repeat in range(1, self.repeat + 1)]

    def state(self, call: Call) -> State | None:
        """The readings of a call alone, with no rule records; None if it gave none."""
        return self._states.get(call.key)

    def verdicts(self, model: str, text: str) -> list[bool]:
        """Whether the model called a sentence unclear, for each repeat in which it said."""
        return [call.unclear for call in self.calls(model, text) if call.unclear is not None]

    def summary(self, model: str, category: str | None = None) -> Summary:
        texts = self._texts(category)
        calls = [call for text in texts for call in self.calls(model, text)]
        statuses = [call.status for call in calls]
        latencies = [call.latency for call in calls if call.latency is not None]
        inputs = [call.input_tokens for call in calls if call.input_tokens is not None]
        outputs = [call.output_tokens for call in calls if call.output_tokens is not None]
        verdicts = [said for text in texts if (said := self.verdicts(model, text))]
        return Summary(
            **vars(figures(self._answers(model, text) for text in texts)),
            calls=len(calls),
            answered=statuses.count("ok"),
            unparsed=statuses.count("unparsed"),
            failed=statuses.count("failed") + statuses.count("refused"),
            not_run=statuses.count("not run"),
            latency=median(latencies) if latencies else None,
            input_tokens=sum(inputs) if inputs else None,
            output_tokens=sum(outputs) if outputs else None,
            judged=sum(map(len, verdicts)),
            share_unclear=mean(verdicts, float),
        )

    def agreement(self, model: str, other: str, category: str | None = None) -> Agreement:
        """How alike two models' answers are, where both answered."""
        return agreement(
            product(self._answers(model, text), self._answers(other, text))
            for text in self._texts(category)
        )

    def stability(self, model: str, category: str | None = None) -> Agreement:
        """How alike one model's repeated answers are."""
        return agreement(
            combinations(self._answers(model, text), 2) for text in self._texts(category)
        )

    def _texts(self, category: str | None) -> list[str]:
        wanted = None if category is None else category_key(category)
        texts = [s.text for s in self.sentences if wanted in (None, category_key(s.category))]
        if not texts:
            raise InputError(f"There is no category {category!r}, only {self.categories}.")
        return list(dict.fromkeys(texts))

    def _answers(self, model: str, text: str) -> list[State]:
        return [state for call in self.calls(model, text) if (state := self.state(call))]
