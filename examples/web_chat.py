"""A chat page and its service, with one memory for all of its users. It needs no key.

    pip install ".[minilm]" fastapi uvicorn
    uvicorn --app-dir examples web_chat:app

For real replies, install the extras `agents` and `openai`, and set OPENAI_API_KEY and
CHAT_MODEL=openai:gpt-6-luna. `anthropic` and `gemini` work likewise.
"""

import logging
import os
from contextlib import aclosing, asynccontextmanager
from pathlib import Path
from typing import Annotated, Literal
from urllib.parse import quote
from uuid import UUID

from fastapi import Depends, FastAPI, HTTPException
from fastapi.responses import FileResponse, JSONResponse, StreamingResponse
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from fastapi.staticfiles import StaticFiles
from langchain_core.language_models import SimpleChatModel
from pydantic import BaseModel, Field

from nrr_phi_chain import InputError, PhiChatModel, PhiError, PhiMemory, psi_llm
from nrr_phi_chain.mapping.minilm import MiniLM

MODEL = os.environ.get("CHAT_MODEL")
TOKENS = {"token-of-ann": "ann", "token-of-bob": "bob"}  # Put your own login in its place.
PAGE = Path(__file__).with_name("web_page")


class StandIn(SimpleChatModel):
    """Replies when no real model is named."""

    @property
    def _llm_type(self):
        return "stand-in"

    def _call(self, messages, *args, **kwargs):
        note = "a note" if "<phi-note>" in messages[-1].text else "no note"
        return f"I am a stand-in, not a real model. Your message came with {note} from the memory."


if MODEL:
    from langchain.chat_models import init_chat_model

    extractor, llm = psi_llm(MODEL), init_chat_model(MODEL.replace("gemini:", "google_genai:"))
else:
    extractor, llm = None, StandIn()

try:
    embeddings = MiniLM()
    embeddings.load()
except PhiError as error:
    embeddings = None
    logging.warning("Recall goes by shared words alone. %s", error)

memory = PhiMemory("web_chat.db", extractor, embeddings, scope="user")
chat = PhiChatModel(llm=llm, memory=memory, extraction="speculative")


class Message(BaseModel):
    text: str = Field(min_length=1)
    private: bool = False
    earlier: list[tuple[Literal["user", "assistant"], str]] = []
    """A private chat is not stored, so its client sends the earlier messages."""


class NewFact(BaseModel):
    text: str
    always: bool = False


@asynccontextmanager
async def lifespan(app):
    async with memory:
        yield


def current_user(login: Annotated[HTTPAuthorizationCredentials, Depends(HTTPBearer())]) -> str:
    if login.credentials not in TOKENS:
        raise HTTPException(401, "Unknown token.")
    return TOKENS[login.credentials]


app = FastAPI(lifespan=lifespan)
app.mount("/static", StaticFiles(directory=PAGE))
User = Annotated[str, Depends(current_user)]


@app.exception_handler(InputError)
async def refuse(request, error):
    """The memory refuses a thread or a fact that is another user's."""
    return JSONResponse({"detail": str(error)}, status_code=400)


@app.get("/")
async def page():
    policy = "default-src 'self'; img-src data:; frame-ancestors 'none'"
    return FileResponse(PAGE / "index.html", headers={"Content-Security-Policy": policy})


@app.post("/threads/{thread}/messages")
async def send(thread: UUID, user: User, message: Message):
    earlier = message.earlier if message.private else []
    settings = {"thread_id": thread, "user_id": user, "remember": not message.private}
    chunks = chat.astream([*earlier, ("user", message.text)], {"configurable": settings})
    # Until the first chunk has come, a refusal or a provider's error can still set the status.
    first = await anext(chunks)

    async def words():
        async with aclosing(chunks):
            yield first.text
            async for chunk in chunks:
                yield chunk.text

    note = quote(first.response_metadata["phi"]["note"] or "")
    return StreamingResponse(words(), media_type="text/plain", headers={"X-Memory-Note": note})


@app.get("/threads")
async def threads(user: User):
    return await memory.athreads(user=user)


@app.get("/threads/{thread}/messages")
async def transcript(thread: UUID, user: User):
    return await memory.amessages(thread, user=user)


@app.get("/threads/{thread}/notes")
async def notes(thread: UUID, user: User):
    """By turn, what the memory told the model."""
    # `history` knows no users, so only the turns of the checked transcript are given.
    own = {message["turn"] for message in await memory.amessages(thread, user=user)}
    return {turn.number: turn.note for turn in await memory.ahistory(thread) if turn.number in own}


@app.get("/facts")
async def facts(user: User):
    return await memory.afacts(user=user)


@app.post("/facts")
async def add_fact(user: User, fact: NewFact):
    return await memory.aremember(fact.text, user=user, always=fact.always)


@app.put("/facts/{old}")
async def edit_fact(old: str, user: User, fact: NewFact):
    return await memory.aremember(fact.text, user=user, always=fact.always, replaces=old)


@app.delete("/facts/{fact}")
async def forget_fact(fact: str, user: User):
    return {"erased": await memory.aforget(fact=fact, user=user)}


@app.delete("/threads/{thread}")
async def forget_thread(thread: UUID, user: User):
    return {"erased": await memory.aforget(thread, user=user)}


@app.delete("/me")
async def forget_user(user: User):
    return {"erased": await memory.aforget(user=user)}
