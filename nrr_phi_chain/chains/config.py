"""What a call's config says about whose conversation it is."""

from collections.abc import Mapping
from datetime import tzinfo

from langchain_core.runnables import RunnableConfig
from pydantic import BaseModel

from ..core.checks import as_id
from ..memory.arguments import switch, zone_of

_LANGCHAIN_SOURCES = ("summarization", "tool_selection", "tool_emulation")


def thread_id(config: RunnableConfig) -> str | None:
    """Return the thread id, or None inside a tool, whose calls are not the user's conversation."""
    return None if is_delegated(config) else named_thread(config)


def named_thread(config: RunnableConfig) -> str | None:
    """The thread that a config names, inside a tool too."""
    given = config.get("configurable") or {}
    found = given.get("session_id") if given.get("thread_id") is None else given["thread_id"]
    # A default repr holds an address that another object may reuse, so it is not taken as an id.
    if isinstance(found, bool) or " at 0x" in str(found):
        return as_id("thread_id", found)
    return None if found is None else str(found)


def user_id(config: RunnableConfig) -> str | None:
    """The config's `user_id`, or that of a graph's runtime context."""
    given = config.get("configurable") or {}
    context = getattr(given.get("__pregel_runtime"), "context", None)
    for holder in (given, context):
        mapping = isinstance(holder, Mapping)
        found = holder.get("user_id") if holder and mapping else getattr(holder, "user_id", None)
        if found is None:
            continue
        name = str(found) if _is_id_type(found) else as_id("user_id", found)
        # A blank id is ignored, since it would give everyone who is not logged in one memory.
        if name.strip():
            return name
    return None


def remembers(config: RunnableConfig) -> bool:
    given = (config.get("configurable") or {}).get("remember")
    return given is None or switch("remember", given)


def timezone(config: RunnableConfig) -> tzinfo | None:
    return zone_of((config.get("configurable") or {}).get("timezone"))


def _is_id_type(value: object) -> bool:
    """Tell whether `str(value)` is a stable id, as it is for a database's object id.

    A user object fails: its text may be a name that two people share, or "AnonymousUser".
    """
    writer = next(kind for kind in type(value).__mro__ if "__str__" in vars(kind))
    is_record = isinstance(value, BaseModel) or any(hasattr(value, name) for name in ("id", "pk"))
    is_plain = writer.__module__ in ("builtins", "numpy")
    return not (is_plain or is_record or " at 0x" in str(value))


def is_in_graph(config: RunnableConfig) -> bool:
    return "langgraph_node" in config.get("metadata", {})


def is_internal(config: RunnableConfig) -> bool:
    """Whether LangChain's own middleware makes the call, as for a summary."""
    metadata = config.get("metadata", {})
    return "lc_internal_call" in metadata or metadata.get("lc_source") in _LANGCHAIN_SOURCES


def is_delegated(config: RunnableConfig) -> bool:
    """Whether the call is made inside a graph's tool, and under that graph's thread id."""
    in_tool = "lc_tool_call_id" in config.get("metadata", {})
    # A call given its own thread id starts a new path of nodes, so its path is empty or "model".
    nodes = [task.partition(":")[0] for task in _tasks(config)]
    return in_tool and nodes not in ([], ["model"])


def starts_afresh(config: RunnableConfig) -> bool:
    """Whether this is a subgraph whose own state lasts for one run of its parent's node."""
    return any(":" in task for task in _tasks(config)[:-1])


def _tasks(config: RunnableConfig) -> list[str]:
    """Each enclosing node as `name:task id`, the outermost first."""
    path = (config.get("configurable") or {}).get("checkpoint_ns")
    return path.split("|") if path else []
