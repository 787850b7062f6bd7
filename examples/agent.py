"""The memory as agent middleware, carried by the checkpointer. Set ANTHROPIC_API_KEY."""

from langchain.agents import create_agent
from langgraph.checkpoint.memory import InMemorySaver

from nrr_phi_chain import psi_llm
from nrr_phi_chain.middleware import PhiMiddleware

MODEL = "anthropic:claude-haiku-5-5"


def opening_hours(place: str) -> str:
    """Say when a place is open."""
    return f"{place} is open from nine to five."


phi = PhiMiddleware(extractor=psi_llm(MODEL))
agent = create_agent(MODEL, [opening_hours], middleware=[phi], checkpointer=InMemorySaver())
config = {"configurable": {"thread_id": "u1"}}

result = agent.invoke({"messages": [("user", "When can I get to the bank?")]}, config)
print(result["messages"][-1].text)
for record in phi.state(agent.get_state(config).values).records:
    print(f"{record.weight:.2f} {record.source} {record.text}")
