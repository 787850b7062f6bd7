"""`PhiMiddleware`: the memory inside a `create_agent` agent."""

import logging
import threading
from collections import OrderedDict
from collections.abc import Awaitable, Callable, Iterable, Mapping
from dataclasses import replace
from typing import Annotated, Any, NotRequired

from langchain.agents.middleware import (
    AgentMiddleware,
    AgentState,
    ExtendedModelResponse,
    ModelRequest,
    ModelResponse,
    ToolCallRequest,
)
from langchain.agents.middleware.types import PrivateStateAttr
from langchain.tools import ToolRuntime
from langchain_core.messages import AIMessage, BaseMessage, ToolMessage, convert_to_messages
from langchain_core.tools import BaseTool
from langgraph.config import get_config
from langgraph.types import Command

from ..core.checks import check_count
from ..core.errors import InputError
from ..core.state import State
from ..core.steps import Steps, arun, run
from ..memory import views
from ..memory.memory import PhiMemory
from ..memory.querying import Reach
from ..memory.stores import START, Event
from ..memory.threads import OpenThread
from .call.attempts import Attempts
from .config import is_delegated, remembers, thread_id, timezone, user_id
from .confirmation import Confirmation, tool_names, tool_of, warn_of_unknown, with_one_result_each
from .memory_tools import BUDGET, RECALL, RecallQuery, recall_tool, recalled, tool_from
from .pairing import Pairing
from .request.exchange import Exchange
from .request.turn_log import check_owner, open_thread
from .saved_log import LOG, SavedLog

logger = logging.getLogger("nrr_phi_chain")

_CACHED_LOGS = 256

AgentResponse = ModelResponse[Any] | ExtendedModelResponse[Any]


class PhiAgentState(AgentState[Any]):
    phi_log: NotRequired[Annotated[list[dict[str, Any]], PrivateStateAttr]]


class PhiMiddleware(AgentMiddleware[PhiAgentState, Any]):
    """Observes the user's messages, and adds the notes to each model request.

    The log lives in private graph state unless a `memory` is given. Without one, `settings` are
    those of `PhiMemory`, such as `extractor`. `store_replies` keeps the words of the assistant's
    replies for recall, as the model wrote them and before any redaction. The tools in `confirm`
    do not run while the advice is `ask`.
    """

    state_schema = PhiAgentState

    def __init__(
        self,
        memory: PhiMemory | None = None,
        *,
        confirm: Iterable[str | BaseTool | Callable[..., Any]] = (),
        store_replies: bool = False,
        **settings: Any,
    ) -> None:
        super().__init__()
        if not isinstance(memory, PhiMemory | None):
            raise InputError(f"memory must be a PhiMemory, not a {type(memory).__name__}.")
        if memory and settings:
            raise InputError(f"Give {', '.join(settings)} to the PhiMemory, not to the middleware.")
        if settings.get("scope") == "user":
            raise InputError(
                'scope="user" needs a store that all threads share, and graph state is of one '
                'thread. Write PhiMiddleware(PhiMemory("chat.db", scope="user")).'
            )
        self.memory, self.store_replies = memory, store_replies
        self.confirm = self._unchecked = tool_names(confirm)
        self._engine = memory or PhiMemory(None, **settings)
        self._folded: OrderedDict[str, OpenThread] = OrderedDict()
        self._lock = threading.Lock()
        self._warned_of_rewording = False
        if self.confirm:
            # An agent gets a tools node if a middleware's class has the tool hooks, and that
            # changes how it runs. So the hooks are added only if there are tools to confirm.
            self.__class__ = type(type(self).__name__, (type(self), _ToolHooks), {})

    # The work is done here and not in `before_model`, so that it comes after every middleware's
    # redaction, whatever their order, and so that a failed call leaves nothing in the graph state.
    def wrap_model_call(
        self, request: ModelRequest[Any], handler: Callable[[ModelRequest[Any]], ModelResponse[Any]]
    ) -> AgentResponse:
        return run(self._call(request, handler))

    async def awrap_model_call(
        self,
        request: ModelRequest[Any],
        handler: Callable[[ModelRequest[Any]], Awaitable[ModelResponse[Any]]],
    ) -> AgentResponse:
        return await arun(self._call(request, handler))

    def state(self, values: Mapping[str, Any]) -> State:
        """The state that a checkpoint holds: pass `agent.get_state(config).values`."""
        return run(self._state(values))

    async def astate(self, values: Mapping[str, Any]) -> State:
        return await arun(self._state(values))

    def recall_tool(self, *, budget: int = BUDGET) -> BaseTool:
        """A tool that searches this middleware's log. Give it to the agent with its other tools."""
        if self.memory:
            return recall_tool(self.memory, budget=budget)
        check_count("budget", budget)

        def recall(query: str, runtime: ToolRuntime[Any, Any]) -> Steps[str]:
            saved = SavedLog.of(runtime.config)
            log: Any = (saved and (yield from saved.read())) or runtime.state.get(LOG, [])
            opened = self._open(log)
            reach = Reach(opened.threads, opened, None)
            found = yield from recalled(self._engine, reach, query, budget, runtime.config)
            self._close(opened)
            return found

        return tool_from("recall", RECALL, RecallQuery, recall)

    def _state(self, values: Mapping[str, Any]) -> Steps[State]:
        if self.memory:
            raise InputError("This middleware keeps its log in a PhiMemory. Call memory.state().")
        return views.state(self._open(values.get(LOG, [])), "thread")

    def _call(
        self, request: ModelRequest[Any], handler: Callable[[ModelRequest[Any]], Any]
    ) -> Steps[AgentResponse]:
        warn_of_unknown(self._unchecked, request.tools)
        self._unchecked = frozenset()
        exchange, saved, log = yield from self._begin(request.state)
        response = yield from self._respond(exchange, request, handler)
        if self.memory or len(grown := self._close(exchange.opened)) == len(log):
            return response
        if saved:
            yield from saved.write(grown)
            return response
        return ExtendedModelResponse(response, Command(update={LOG: grown}))

    def _respond(
        self,
        exchange: Exchange,
        request: ModelRequest[Any],
        handler: Callable[[ModelRequest[Any]], Any],
    ) -> Steps[ModelResponse[Any]]:
        """Call the model. If every tool call is refused, repeat here so no limit counts it."""

        def send(messages: Any) -> Any:
            return handler(request.override(messages=messages))

        given = with_one_result_each(convert_to_messages(request.messages))
        result: list[BaseMessage] = []
        response: ModelResponse[Any]
        again = True
        while again:
            own = [*request.state["messages"], *result]
            pairing = Pairing(own, [*given, *result])
            self._warn_if_reworded(pairing)
            guard = Confirmation(self.confirm, own, request.tools)
            if self.confirm:
                yield from guard.catch_up(exchange)
            outline = yield from exchange.prepare(pairing.observed)
            if self.confirm or not exchange.durable:
                yield from guard.take_advice(exchange)
            attempts = Attempts(exchange, pairing.request_from(outline))
            if question := guard.question():
                response = ModelResponse([question])
            else:
                response = yield from attempts.send(send, send)
            replies = [message for message in response.result if isinstance(message, AIMessage)]
            yield from attempts.record(replies[-1] if replies and exchange.keeps_replies else None)
            response, again = guard.applied_to(response)
            result += [
                attempts.annotated(m) if isinstance(m, AIMessage) else m for m in response.result
            ]
        return replace(response, result=result)

    def _warn_if_reworded(self, pairing: Pairing) -> None:
        if pairing.is_reworded and not self._warned_of_rewording:
            self._warned_of_rewording = True
            logger.warning(
                "Another middleware changed the user's words in the request, and PhiMiddleware "
                "observes them as they were sent. To keep them from it, redact in before_model."
            )

    def _refusal(self, request: ToolCallRequest) -> Steps[ToolMessage | None]:
        """Check a tool call just before it runs, since other middleware may have added it."""
        call, redirected_to = request.tool_call, request.tool and request.tool.name
        if self.confirm.isdisjoint((call["name"], tool_of(call), redirected_to)):
            return None
        guard = Confirmation(self.confirm, request.state["messages"], request.runtime.tools)
        exchange, _, _ = yield from self._begin(request.state)
        yield from check_owner(exchange.observer, exchange.opened, exchange.user)
        yield from guard.catch_up(exchange)
        yield from guard.take_advice(exchange)
        if not self.memory:
            self._close(exchange.opened)
        return guard.refusal(call) if guard.holds else None

    def _begin(
        self, state: Mapping[str, Any]
    ) -> Steps[tuple[Exchange, SavedLog | None, list[Event]]]:
        """Return a step's exchange, and without a `memory`, also its `SavedLog` and events."""
        config = get_config()
        saved, thread = None, None
        log: Any = []
        if self.memory:
            thread = thread_id(config)
            _, opened = open_thread(self.memory, thread)
        else:
            saved = None if is_delegated(config) else SavedLog.of(config)
            log = (saved and (yield from saved.read())) or state.get(LOG, [])
            opened = self._open(log)
        exchange = Exchange(
            self._engine._observer,
            opened if remembers(config) else opened.in_private(),
            # With no log so far there may be no checkpointer, so earlier notes are written afresh.
            durable=bool(thread is not None or saved or log),
            keeps_replies=self.store_replies,
            user=None if thread is None else user_id(config),
            zone=timezone(config),
            in_graph=True,
            in_state=True,
        )
        return exchange, saved, log

    def _open(self, log: list[Event]) -> OpenThread:
        """Open a checkpoint's log as a thread, taken out of the cache so no two forks share it."""
        _, blank = open_thread(self._engine, None)
        with self._lock:
            folded = self._folded.pop(log[-1]["id"], None) if log else blank
        if folded is None:
            blank.journal.store.append(blank.name, log, START)
        return folded or blank

    def _close(self, opened: OpenThread) -> list[Event]:
        log = list(opened.journal.store.read(opened.name) or [])
        if log and not opened.journal.private:
            with self._lock:
                self._folded[log[-1]["id"]] = opened
                if len(self._folded) > _CACHED_LOGS:
                    self._folded.popitem(last=False)
        return log


class _ToolHooks(AgentMiddleware[PhiAgentState, Any]):
    _refusal: Callable[[ToolCallRequest], Steps[ToolMessage | None]]

    def wrap_tool_call(
        self, request: ToolCallRequest, handler: Callable[[ToolCallRequest], Any]
    ) -> Any:
        return run(self._refusal(request)) or handler(request)

    async def awrap_tool_call(
        self, request: ToolCallRequest, handler: Callable[[ToolCallRequest], Awaitable[Any]]
    ) -> Any:
        return await arun(self._refusal(request)) or await handler(request)
