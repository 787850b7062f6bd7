"""The middleware's log, for an agent that is a node of a checkpointed graph.

Such an agent's private state starts empty at each run, and its parent has no key for it. So the
log gets checkpoints of its own, in a namespace of the same thread in the same checkpointer.
"""

from typing import Any, Self

from langchain_core.runnables import RunnableConfig
from langgraph.checkpoint.base import BaseCheckpointSaver, CheckpointMetadata, empty_checkpoint

from ..core.steps import Steps, wait
from .config import starts_afresh

LOG = "phi_log"


class SavedLog:
    def __init__(self, saver: BaseCheckpointSaver[Any], thread: object) -> None:
        self._saver = saver
        self._place = RunnableConfig(configurable={"thread_id": thread, "checkpoint_ns": LOG})
        self._version: Any = None

    @classmethod
    def of(cls, config: RunnableConfig) -> Self | None:
        """Return None if the agent's own state can keep the log, or there is no checkpointer."""
        given = config.get("configurable", {})
        saver = given.get("__pregel_checkpointer")
        needed = starts_afresh(config) and given.get("thread_id") is not None
        usable = needed and isinstance(saver, BaseCheckpointSaver)
        return cls(given["__pregel_checkpointer"], given["thread_id"]) if usable else None

    def read(self) -> Steps[list[Any]]:
        saver, place = self._saver, self._place
        found = yield from wait(lambda: saver.get_tuple(place), lambda: saver.aget_tuple(place))
        if found is None:
            return []
        self._place, self._version = found.config, found.checkpoint["channel_versions"][LOG]
        return list(found.checkpoint["channel_values"][LOG])

    def write(self, log: list[Any]) -> Steps[None]:
        saver, checkpoint = self._saver, empty_checkpoint()
        versions = {LOG: saver.get_next_version(self._version, None)}
        checkpoint["channel_values"], checkpoint["channel_versions"] = {LOG: log}, versions
        metadata = CheckpointMetadata(source="update", step=len(log), parents={})
        arguments = self._place, checkpoint, metadata, versions
        yield from wait(lambda: saver.put(*arguments), lambda: saver.aput(*arguments))
