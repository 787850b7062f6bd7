"""`nrr-phi chat`."""

import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from importlib import import_module
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..core.errors import InputError, MissingPackageError, PhiError, SetupError, install_hint
from ..reports.text import plain
from .common import err, out
from .display import show_alternatives

if TYPE_CHECKING:
    from ..chains.chat_model import PhiChatModel

_CHAT_MODELS = {
    "openai": ("langchain_openai", "ChatOpenAI"),
    "anthropic": ("langchain_anthropic", "ChatAnthropic"),
    "gemini": ("langchain_google_genai", "ChatGoogleGenerativeAI"),
}


def chat(
    model: Annotated[
        str, typer.Option(help="The chat model: openai:NAME, anthropic:NAME or gemini:NAME.")
    ],
    extractor: Annotated[
        str | None,
        typer.Option(help="The provider:name that gives readings, or none. By default, --model."),
    ] = None,
    base_url: Annotated[str | None, typer.Option(help="Another server for --model.")] = None,
    store: Annotated[
        str | None, typer.Option(help="Keep the chat in a SQLite file or at a postgresql:// URL.")
    ] = None,
    thread: Annotated[str | None, typer.Option(help="The conversation to resume.")] = None,
    system: Annotated[str | None, typer.Option(help="A system prompt.")] = None,
) -> None:
    """Talk to a model through the memory, and see the state after each reply."""
    from ..chains.chat_model import PhiChatModel
    from ..extraction.extractor import psi_llm
    from ..memory.memory import PhiMemory

    # Made even when it goes unused, since it checks the name and the key and says what to mend.
    reader = psi_llm(model, base_url=base_url)
    if extractor not in (None, "none"):
        reader = psi_llm(extractor)
    llm = _chat_model(model, base_url)
    name = os.urandom(4).hex() if thread is None else thread
    with PhiMemory(store, None if extractor == "none" else reader) as memory:
        wrapper = PhiChatModel(llm=llm, memory=memory)
        earlier = sum(1 for _ in memory.history(name))
        kept = f"Thread {name}, {earlier} earlier turns." if store else "Nothing is saved."
        err.print(plain(f"{kept} End with /quit or Ctrl-D."), style="dim")
        failed = False
        for line in _lines():
            messages = [("system", system)] if system else []
            failed |= not _reply(wrapper, [*messages, ("user", line)], name)
            show_alternatives(memory.state(name))
    if failed and not sys.stdin.isatty():
        raise typer.Exit(1)


def _chat_model(spec: str, base_url: str | None) -> Any:
    from ..extraction.adapter import provider_of

    provider, name = provider_of(spec)
    if provider not in _CHAT_MODELS:
        raise InputError(f"chat works with {', '.join(_CHAT_MODELS)}, not with {provider!r}.")
    module, class_name = _CHAT_MODELS[provider]
    try:
        model_class = getattr(import_module(module), class_name)
    except ImportError:
        raise MissingPackageError(install_hint(module.replace("_", "-"), provider)) from None
    options: dict[str, Any] = {"base_url": base_url} if base_url else {}
    if provider == "openai" and not os.environ.get("OPENAI_API_KEY"):
        options["api_key"] = "unused"  # A local server needs none, but the client insists.
    return model_class(model=name, **options)


def _lines() -> Iterator[str]:
    if sys.stdin.isatty():
        with suppress(ImportError):
            import_module("readline")  # Gives `input` its line editing.
    while True:
        try:
            line = input("> " if sys.stdin.isatty() else "").strip()
        except (EOFError, KeyboardInterrupt):
            return
        if line in ("/quit", "/exit"):
            return
        if line:
            yield line


def _reply(wrapper: "PhiChatModel", messages: list[tuple[str, str]], thread: str) -> bool:
    """Stream one reply, and say whether it came whole."""
    from ..extraction.faults import classify

    try:
        for chunk in wrapper.stream(messages, {"configurable": {"thread_id": thread}}):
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
