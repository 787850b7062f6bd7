"""A streaming chat service with one memory for all of its users. Set OPENAI_API_KEY.

pip install fastapi uvicorn
uvicorn --app-dir examples web_chat:app
"""

from contextlib import aclosing, asynccontextmanager
from typing import Annotated
from uuid import UUID

from fastapi import Body, Depends, FastAPI, HTTPException
from fastapi.responses import JSONResponse, StreamingResponse
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from langchain_openai import ChatOpenAI

from nrr_phi_chain import InputError, PhiChatModel, PhiMemory, psi_llm

MODEL = "gpt-6-luna"
TOKENS = {"token-of-ann": "ann", "token-of-bob": "bob"}  # Put your own login in its place.

memory = PhiMemory("web_chat.db", extractor=psi_llm(f"openai:{MODEL}"), scope="user")
chat = PhiChatModel(llm=ChatOpenAI(model=MODEL), memory=memory, extraction="speculative")


@asynccontextmanager
async def lifespan(app):
    async with memory:
        yield


def current_user(login: Annotated[HTTPAuthorizationCredentials, Depends(HTTPBearer())]) -> str:
    if login.credentials not in TOKENS:
        raise HTTPException(401, "Unknown token.")
    return TOKENS[login.credentials]


app = FastAPI(lifespan=lifespan)
User = Annotated[str, Depends(current_user)]


@app.exception_handler(InputError)
async def refuse(request, error):
    """The memory refuses a thread that is another user's."""
    return JSONResponse({"detail": str(error)}, status_code=400)


@app.post("/threads/{thread}/messages")
async def send(thread: UUID, user: User, text: Annotated[str, Body(embed=True, min_length=1)]):
    chunks = chat.astream(text, {"configurable": {"thread_id": thread, "user_id": user}})
    # Until the first chunk has come, a refusal or a provider's error can still set the status.
    first = await anext(chunks)

    async def words():
        async with aclosing(chunks):
            yield first.text
            async for chunk in chunks:
                yield chunk.text

    return StreamingResponse(words(), media_type="text/plain")


@app.get("/threads")
async def threads(user: User):
    return await memory.athreads(user=user)


@app.get("/threads/{thread}/messages")
async def transcript(thread: UUID, user: User):
    return await memory.amessages(thread, user=user)


@app.delete("/threads/{thread}")
async def forget_thread(thread: UUID, user: User):
    return {"erased": await memory.aforget(thread, user=user)}


@app.delete("/me")
async def forget_user(user: User):
    return {"erased": await memory.aforget(user=user)}
