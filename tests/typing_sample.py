"""Use of the API that `.ci/run` type-checks. It is never run."""

from typing import assert_type

from langchain_core.language_models import BaseChatModel
from langchain_core.messages import AIMessage

from nrr_phi_chain import PhiChatModel, PhiMemory, Reading, Record, State, operators, phi, psi_llm


async def sample(model: BaseChatModel) -> None:
    state = phi("text", extractor=psi_llm(model), readings=[Reading(text="a"), "b"])
    assert_type(operators.dampening(state).project(), tuple[Record, ...])
    memory = PhiMemory("chat.db", embeddings="local", on_error="raise")
    assert_type((await memory.aobserve("text", thread="u")).state, State)
    assert_type(memory.recall("query", thread="u"), list[Record])
    assert_type(PhiChatModel(llm=model, memory=memory).invoke("text"), AIMessage)
