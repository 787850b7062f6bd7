"""The names that people and programs give to columns, keys and speakers."""

import unicodedata
from functools import lru_cache

ROLE_KEYS = ("role", "sender", "from", "speaker", "author")
_ROLES = {
    "user": "user human customer you ユーザー",
    "assistant": "assistant ai bot chatbot model gpt chatgpt claude gemini agent アシスタント",
    "system": "system developer tool function remove",
}
_ROLE_BY_NAME = {name: role for role, names in _ROLES.items() for name in names.split()}


@lru_cache(maxsize=1024)
def fold_name(name: str) -> str:
    """A name without its case, width, spacing or punctuation."""
    folded = unicodedata.normalize("NFKC", name).casefold()
    return "".join(char for char in folded if char.isalnum()) or folded.strip()


def role_of(name: str) -> str | None:
    """`user`, `assistant` or `system`, also for a LangChain class such as AIMessageChunk."""
    return _ROLE_BY_NAME.get(fold_name(name[:40]).removesuffix("chunk").removesuffix("message"))


def category_key(category: str) -> str:
    """What the spellings of one category share. Punctuation counts: C is not C++."""
    return " ".join(unicodedata.normalize("NFKC", category).casefold().split())
