"""An agent that cannot book until it knows what is meant. It needs no key.

Two small stand-ins play the models. In your program, use a chat model and `psi_llm(...)`.
"""

from langchain.agents import create_agent
from langchain_core.language_models import BaseChatModel, FakeListChatModel
from langchain_core.messages import AIMessage
from langchain_core.outputs import ChatGeneration, ChatResult
from langgraph.checkpoint.memory import InMemorySaver

from nrr_phi_chain import psi_llm
from nrr_phi_chain.middleware import PhiMiddleware

TWO_READINGS = """\
INTERP: Book a table at the Luigi by the harbour
CONTEXT: One of two restaurants of that name
CONFIDENCE: 0.5
---
INTERP: Book a table at the Luigi on Park Lane
CONTEXT: The other one
CONFIDENCE: 0.5
UNCLEAR: yes"""
ONE_READING = "INTERP: They chose Park Lane\nCONTEXT: An answer\nCONFIDENCE: 1\nUNCLEAR: no"


class HastyModel(BaseChatModel):
    """Ignores the note and books at once. It asks only when the tool is refused."""

    _llm_type = "hasty"

    def bind_tools(self, tools, **options):
        return self

    def _generate(self, messages, stop=None, run_manager=None, **options):
        last = messages[-1]
        if last.type == "human":
            place = "Luigi on Park Lane" if "second" in last.text else "Luigi by the harbour"
            call = {"name": "book_table", "args": {"place": place}, "id": f"call{len(messages)}"}
            reply = AIMessage("", tool_calls=[call])
        elif last.status == "error":
            reply = AIMessage("Do you mean the one by the harbour, or the one on Park Lane?")
        else:
            reply = AIMessage(last.text)
        return ChatResult(generations=[ChatGeneration(message=reply)])


booked = []


def book_table(place: str) -> str:
    """Book a table at a restaurant."""
    booked.append(place)
    return f"You have a table at {place}."


extractor = psi_llm(FakeListChatModel(responses=[TWO_READINGS, ONE_READING]))
phi = PhiMiddleware(extractor=extractor, confirm=[book_table])
agent = create_agent(HastyModel(), [book_table], middleware=[phi], checkpointer=InMemorySaver())

for text in ("Book a table at Luigi.", "The second one."):
    print("User:", text)
    result = agent.invoke({"messages": [("user", text)]}, {"configurable": {"thread_id": "u1"}})
    print("Agent:", result["messages"][-1].text)
    print("Booked:", booked)
