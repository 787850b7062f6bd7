"""An agent in each place where its log can live."""

from itertools import count

from langchain.agents import create_agent
from langchain_core.messages import AIMessage
from langgraph.checkpoint.memory import InMemorySaver
from langgraph.graph import START, MessagesState, StateGraph

from nrr_phi_chain import PhiMemory
from nrr_phi_chain.middleware import PhiMiddleware
from tests.fakes import on

THREADED = ["graph state", "memory", "node", "node with memory"]
PLACES = [*THREADED, "no thread", "no thread with memory"]
_ids = count()


def calls(*names, **arguments):
    made = [{"name": name, "args": arguments, "id": f"c{next(_ids)}"} for name in names]
    return AIMessage("", tool_calls=made)


def middleware_in(place, extractor=None, **options):
    if "memory" in place:
        return PhiMiddleware(PhiMemory(extractor=extractor), **options)
    return PhiMiddleware(extractor=extractor, **options)


class Talk:
    """A conversation with an agent. Without a thread, the whole of it is sent each time."""

    def __init__(self, place, model, tools, middleware, way="invoke"):
        self.threaded, self.way, self.messages = place in THREADED, way, []
        saver = InMemorySaver() if self.threaded else None
        if place.startswith("node"):
            node = create_agent(model, tools, middleware=middleware)
            graph = StateGraph(MessagesState).add_node("agent", node).add_edge(START, "agent")
            self.agent = graph.compile(checkpointer=saver)
        else:
            self.agent = create_agent(model, tools, middleware=middleware, checkpointer=saver)

    async def say(self, text, thread="u"):
        given = {"messages": [text] if self.threaded else [*self.messages, text]}
        result = getattr(self.agent, self.way)(given, on(thread) if self.threaded else None)
        self.messages = (await result if self.way == "ainvoke" else result)["messages"]
        return self.messages[-1].text

    @property
    def results(self):
        return [message.text for message in self.messages if message.type == "tool"]
