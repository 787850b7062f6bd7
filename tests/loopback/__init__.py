"""A local HTTP server that speaks the wire formats of OpenAI, Anthropic and Gemini.

    with Loopback(lambda request: Reply("Hi.", thinking="Hmm.")) as server:
        ChatOpenAI(model="any", base_url=server.url + "/v1", api_key=KEY).invoke("Hello")
        assert server.requests[0].prompt == "Hello"

`respond` returns a string, a `Reply`, a `Fault`, `HANG` or `DROP`, and can be replaced at any
time. `server.env` holds the variables that point every SDK and LangChain class at the server.
"""

from .answers import DROP, HANG, READINGS, SENTENCE, Fault, Reply, default_respond, in_turn
from .received import Received
from .server import KEY, Loopback

__all__ = [
    "DROP",
    "HANG",
    "KEY",
    "READINGS",
    "SENTENCE",
    "Fault",
    "Loopback",
    "Received",
    "Reply",
    "default_respond",
    "in_turn",
]
