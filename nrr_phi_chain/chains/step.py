"""`PhiStep`: the memory as a step of a chain or a node of a graph."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, TypeAlias

from langchain_core.messages import BaseMessage, convert_to_messages
from langchain_core.runnables import Runnable, RunnableConfig, RunnableLambda, ensure_config
from pydantic import BaseModel

from ..core.errors import InputError
from ..core.model import well_formed
from ..core.state import State
from ..core.steps import Steps, arun, run, wait
from ..mapping.phi import aphi, phi
from ..memory import views
from ..memory.memory import PhiMemory
from .config import is_in_graph, remembers, thread_id, timezone, user_id
from .request.contents import is_assistants, last_answer, text_of
from .request.exchange import Exchange
from .request.turn_log import open_thread

StepInput: TypeAlias = str | dict[str, Any]
StepOutput: TypeAlias = State | dict[str, Any]

_USUAL_KEYS = ("input", "text", "question", "query", "message", "messages")
_HISTORY_KEYS = ("history", "chat_history", "messages")


class PhiStep(Runnable[StepInput, StepOutput]):
    """Maps text to a `State`, or a dict to that dict plus the state and the note ("" for none).

    With a memory and a thread id in the config, the text is a turn of that thread. Otherwise
    nothing is stored.
    """

    def __init__(
        self,
        memory: PhiMemory | None = None,
        *,
        input_key: str | None = None,
        state_key: str = "state",
        note_key: str = "note",
    ) -> None:
        if not isinstance(memory, PhiMemory | None):
            raise InputError(f"memory must be a PhiMemory, not a {type(memory).__name__}.")
        self.memory = memory
        self.input_key, self.state_key, self.note_key = input_key, state_key, note_key
        self._engine = memory or PhiMemory()

    @property
    def InputType(self) -> Any:
        return StepInput

    @property
    def OutputType(self) -> Any:
        return StepOutput

    def invoke(self, input: StepInput, config: RunnableConfig | None = None, **kwargs: Any) -> Any:
        def call(given: StepInput) -> StepOutput:
            return run(self._steps(given, ensure_config(config)))

        return self._call_with_config(call, input, config)

    async def ainvoke(
        self, input: StepInput, config: RunnableConfig | None = None, **kwargs: Any
    ) -> Any:
        async def call(given: StepInput) -> StepOutput:
            return await arun(self._steps(given, ensure_config(config)))

        return await self._acall_with_config(call, input, config)

    def as_node(self) -> Runnable[Any, dict[str, Any]]:
        """For LangGraph: gives only the state and the note, as JSON that a checkpointer takes."""

        def update(result: Any) -> dict[str, Any]:
            state = result[self.state_key].model_dump(mode="json")
            return {self.state_key: state, self.note_key: result[self.note_key]}

        return self | RunnableLambda(update)

    def _steps(self, given: object, config: RunnableConfig) -> Steps[StepOutput]:
        thread = thread_id(config) if self.memory else None
        observer, opened = open_thread(self._engine, thread, remembers(config))
        user = None if thread is None else user_id(config)
        speaker = None
        if isinstance(given, BaseMessage):
            speaker, given = given.name, text_of(given)
        fields = dict(given) if isinstance(given, Mapping | BaseModel) else None
        value = given if fields is None else self._input_of(fields)
        if isinstance(value, str) and fields is None and thread is None:
            text, settings = value, observer.settings
            options: dict[str, Any] = {
                "extractor": observer.extractor,
                "embeddings": self._engine._threads.embedder,
                "languages": observer.reader.lexicon.languages,
                "rule_score": settings.rule_score,
                "beta": settings.beta,
            }
            return (yield from wait(lambda: phi(text, **options), lambda: aphi(text, **options)))
        if isinstance(value, str):
            message = yield from wait(lambda: observer.read(value))
            message.reply_to, message.zone = _reply_in(fields or {}), timezone(config)
            message.speaker = well_formed(speaker) if speaker else None
            message.user, message.shared = user, observer.settings.scope == "thread"
            turn = observer.turn(opened, (yield from observer.observe(opened, message)))
            state, note = (yield from wait(lambda: turn.state)), turn.note
        elif isinstance(value, list | BaseMessage):
            in_graph = is_in_graph(config)
            exchange = Exchange(
                observer,
                opened,
                durable=thread is not None,
                keeps_replies=True,
                sees_request=False,
                user=user,
                zone=timezone(config),
                in_graph=in_graph,
                in_state=in_graph,
            )
            yield from exchange.prepare(
                convert_to_messages(value if isinstance(value, list) else [value])
            )
            yield from exchange.record()
            state, note = (
                (yield from views.state(opened, observer.settings.scope)),
                exchange.summary["note"],
            )
        else:
            raise InputError(
                "PhiStep takes text, a list of messages, or a dict that holds one of them, "
                f"not a {type(value).__name__}."
            )
        return (
            state
            if fields is None
            else {**fields, self.state_key: state, self.note_key: note or ""}
        )

    def _input_of(self, fields: Mapping[str, Any]) -> object:
        keys = [self.input_key] if self.input_key else [key for key in _USUAL_KEYS if key in fields]
        if not keys and len(fields) == 1:
            keys = list(fields)
        if not keys or keys[0] not in fields:
            raise InputError(
                f"PhiStep found no {self.input_key or 'input'!r} among the keys {list(fields)}. "
                "Name the one that holds the text with PhiStep(input_key=...)."
            )
        return fields[keys[0]]


def _reply_in(fields: Mapping[str, Any]) -> str | None:
    """What the assistant said last: `reply_to`, or the end of a history beside the text."""
    if isinstance(given := fields.get("reply_to"), str):
        return well_formed(given)
    for key in _HISTORY_KEYS:
        if isinstance(history := fields.get(key), list) and history:
            # A history that is not made of messages is no error, since the step only passes it on.
            with suppress(ValueError, NotImplementedError, KeyError, TypeError):
                if is_assistants(last := convert_to_messages(history[-1:])[0]):
                    return last_answer([last])
    return None
