"""`nrr-phi chat`."""

import os
import sys
from typing import TYPE_CHECKING, Annotated

import typer

from ..core.errors import InputError, PhiError, SetupError
from ..core.plurals import counted
from ..extraction.faults import classify
from ..memory.memory import PhiMemory
from ..reports.safe_text import plain
from .chat_input import typed_messages
from .chat_models import chat_host, chat_model, sdk_host
from .common import EmbeddingsOption, err, loaded_embedder, out, say
from .display import Chat, show_alternatives

if TYPE_CHECKING:
    from ..chains.chat_model import PhiChatModel


def chat(
    model: Annotated[
        str, typer.Option(help="The chat model: openai:NAME, anthropic:NAME or gemini:NAME.")
    ],
    extractor: Annotated[
        str | None,
        typer.Option(help="The provider:name that gives readings, or none. By default, --model."),
    ] = None,
    base_url: Annotated[str | None, typer.Option(help="Another server for --model.")] = None,
    extractor_base_url: Annotated[
        str | None, typer.Option(help="Another server for the extractor.")
    ] = None,
    store: Annotated[
        str | None, typer.Option(help="Keep the chat in a SQLite file or at a postgresql:// URL.")
    ] = None,
    thread: Annotated[str | None, typer.Option(help="The conversation to resume.")] = None,
    system: Annotated[str | None, typer.Option(help="A system prompt.")] = None,
    user: Annotated[
        str | None, typer.Option(help="Who is talking. The memory then spans all of their threads.")
    ] = None,
    embeddings: EmbeddingsOption = "lexical",
) -> None:
    """Talk to a model through the memory, and see the state after each reply."""
    from ..chains.chat_model import PhiChatModel
    from ..extraction.extractor import psi_llm

    if extractor == "none" and extractor_base_url:
        raise InputError("--extractor none calls no server. Leave --extractor-base-url out.")
    # This checks the chat model's name, address and key, and says what to mend.
    psi_llm(model, base_url=base_url)
    llm, reader = chat_model(model, base_url), None
    if extractor != "none":
        reading_model = extractor or model
        address = extractor_base_url or (None if extractor else base_url)
        reader = psi_llm(reading_model, base_url=address)
        chat_server, extractor_server = chat_host(model, llm), sdk_host(reading_model, address)
        if extractor_server != chat_server and not extractor_base_url:
            say(
                f"Your messages go to {chat_server}, and also to {extractor_server} for the "
                "extractor. To change that, pass --extractor-base-url URL or --extractor none."
            )
    name = os.urandom(4).hex() if thread is None else thread
    embedder = loaded_embedder(embeddings)
    with PhiMemory(store, reader, embedder, scope="thread" if user is None else "user") as memory:
        session = Chat(memory, name, user)
        wrapper = PhiChatModel(llm=llm, memory=memory, extraction="speculative")
        # This refuses another user's thread before anything of it is shown.
        said = memory.messages(name, user=user)
        earlier = counted(sum(message["role"] == "user" for message in said), "earlier turn")
        kept = f"Thread {name}, {earlier}." if store else "Nothing is saved."
        err.print(
            plain(f"{kept} /help lists the commands, and /quit or Ctrl-D leaves."), style="dim"
        )
        failed = False
        for line in typed_messages(session):
            messages = [("system", system)] if system else []
            failed |= not _reply(wrapper, [*messages, ("user", line)], session)
            show_alternatives(session)
    if failed and not sys.stdin.isatty():
        raise typer.Exit(1)


def _reply(wrapper: "PhiChatModel", messages: list[tuple[str, str]], session: Chat) -> bool:
    """Stream one reply, and say whether it came whole."""
    ids = {"thread_id": session.thread, "user_id": session.user}
    try:
        for chunk in wrapper.stream(messages, {"configurable": ids}):
            out.print(plain(chunk.text), end="", soft_wrap=True)
    except KeyboardInterrupt:
        return False
    except PhiError:
        raise
    except Exception as error:
        fault = classify(error, [v for k, v in os.environ.items() if k.endswith("_API_KEY")])
    else:
        return True
    finally:
        out.print()
    # A refused request may be this message's fault, and the next one can still work.
    if isinstance(fault, SetupError) and fault.cause != "parameter":
        raise fault
    err.print(plain(f"The reply failed: {fault} Send the message again to retry."), style="red")
    return False
