"""What the benchmarks that play conversations share."""

from langchain_core.language_models import BaseChatModel
from langchain_core.messages import AIMessage
from langchain_core.outputs import ChatGeneration, ChatResult


class Scripted(BaseChatModel):
    """A chat model that says `reply`, and keeps its latest request."""

    reply: str = "Fine."
    request: tuple = ()

    @property
    def _llm_type(self):
        return "scripted"

    def _generate(self, messages, stop=None, run_manager=None, **kwargs):
        self.request = tuple(messages)
        return ChatResult(generations=[ChatGeneration(message=AIMessage(self.reply))])


def share(outcomes):
    """A table's cell."""
    return f"{sum(outcomes) / len(outcomes):.1%} ({sum(outcomes)} of {len(outcomes)})"
