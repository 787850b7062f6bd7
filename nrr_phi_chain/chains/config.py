"""What a call's config says about whose conversation it is."""

from collections.abc import Mapping

from langchain_core.runnables import RunnableConfig

_LANGCHAIN_SOURCES = ("summarization", "tool_selection", "tool_emulation")


def thread_id(config: RunnableConfig) -> str | None:
    """The user's thread. A task that a tool hands on inherits the id, but is no part of it."""
    return None if is_delegated(config) else named_thread(config)


def named_thread(config: RunnableConfig) -> str | None:
    """The thread that a config names, inside a tool too."""
    given = config.get("configurable") or {}
    found = given.get("session_id") if given.get("thread_id") is None else given["thread_id"]
    return None if found is None else str(found)


def user_id(config: RunnableConfig) -> str | None:
    """The config's `user_id`, or that of a graph's runtime context."""
    given = config.get("configurable") or {}
    context = getattr(given.get("__pregel_runtime"), "context", None)
    for holder in (given, context):
        mapping = isinstance(holder, Mapping)
        found = holder.get("user_id") if holder and mapping else getattr(holder, "user_id", None)
        # A blank id is nobody's. Taken as a name, it would join everyone who is not logged in.
        if found is not None and str(found).strip():
            return str(found)
    return None


def is_in_graph(config: RunnableConfig) -> bool:
    return "langgraph_node" in config.get("metadata", {})


def is_internal(config: RunnableConfig) -> bool:
    """Whether LangChain's own middleware makes the call, as for a summary."""
    metadata = config.get("metadata", {})
    return "lc_internal_call" in metadata or metadata.get("lc_source") in _LANGCHAIN_SOURCES


def is_delegated(config: RunnableConfig) -> bool:
    """Whether the call is made inside a graph's tool, and under that graph's thread id."""
    in_tool = "lc_tool_call_id" in config.get("metadata", {})
    # A config with a thread id of its own starts a new path of nodes.
    nodes = [task.partition(":")[0] for task in _tasks(config)]
    return in_tool and nodes not in ([], ["model"])


def starts_afresh(config: RunnableConfig) -> bool:
    """Whether this is a subgraph whose own state lasts for one run of its parent's node."""
    return any(":" in task for task in _tasks(config)[:-1])


def _tasks(config: RunnableConfig) -> list[str]:
    """Each enclosing node as `name:task id`, the outermost first."""
    path = (config.get("configurable") or {}).get("checkpoint_ns")
    return path.split("|") if path else []
