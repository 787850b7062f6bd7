"""Text to vectors: lexical by default, offline sentence vectors, or any LangChain `Embeddings`."""

import math
import zlib
from collections.abc import Sequence
from functools import cache
from importlib.util import find_spec
from itertools import chain
from pathlib import Path
from typing import Any, Literal, Protocol, TypeAlias

from ..core.errors import InputError, MissingPackageError, ProviderError, install_hint
from ..core.steps import Steps, wait
from ..languages import DEFAULT_LANGUAGES, ENGLISH, JAPANESE
from ..languages.punctuation import PAUSES
from ..languages.scripts import is_unspaced
from ..text.caches import PerToken
from ..text.lexicon import Lexicon, lexicon_for
from ..text.wording import Wording
from .minilm import MiniLM

DIMENSIONS = 256
Vector: TypeAlias = Sequence[float]


class Embedder(Protocol):
    """What we use of LangChain's `Embeddings`. `aembed_documents` is used too where it exists."""

    def embed_documents(self, texts: list[str]) -> list[list[float]]: ...


EmbeddingsChoice: TypeAlias = Embedder | Literal["lexical", "local", "minilm"] | None


@cache
def _lexicon() -> Lexicon:
    """A text has one vector, whichever languages are configured."""
    return lexicon_for(DEFAULT_LANGUAGES)


def _features(token: str) -> tuple[tuple[int, float], ...]:
    if token in PAUSES:
        return ()
    terms = _lexicon().vocabulary(ENGLISH, JAPANESE).terms_of(token)
    # Function words count a little, so that "not" leaves a mark.
    weighted = [(token, 0.3), *((term, 1.0) for term in terms)]
    codes = [(zlib.crc32(name.encode(errors="replace")), weight) for name, weight in weighted]
    return tuple(
        (code % DIMENSIONS, weight if code & 0x10000 else -weight) for code, weight in codes
    )


_known_features = PerToken(_features)


def lexical_vector(text: str) -> list[float]:
    """Hashed words as a unit vector. It knows spelling, and nothing of meaning."""
    counts: dict[int, float] = {}
    tokens = _lexicon().tokenize(text)
    for slot, weight in chain.from_iterable(map(_known_features.__getitem__, tokens)):
        counts[slot] = counts.get(slot, 0.0) + weight
    length = math.hypot(*counts.values()) or 1.0
    vector = [0.0] * DIMENSIONS
    for slot, count in counts.items():
        vector[slot] = count / length
    return vector


class LocalEmbeddings:
    """WordLlama's static English sentence vectors, read from its two data files."""

    def __init__(self) -> None:
        self._tokenizer, self._table = _load_wordllama()

    def embed_documents(self, texts: list[str]) -> list[list[float]]:
        return [self._embed(text) for text in texts]

    def _embed(self, text: str) -> list[float]:
        # The table is at chance on Japanese, where shared spelling says more.
        words = [token for token in _lexicon().tokenize(text) if token[0].isalnum()]
        if not words or any(map(is_unspaced, words)):
            return lexical_vector(text)
        ids = self._tokenizer.encode(" ".join(words), add_special_tokens=False).ids
        total = self._table[ids].sum(axis=0, dtype="float64")
        return (total / (math.sqrt(total @ total) or 1.0)).tolist()  # type: ignore[no-any-return]


@cache
def _load_wordllama() -> tuple[Any, Any]:
    # Importing wordllama would configure logging, and its loader would try a hub.
    specs = {name: find_spec(name) for name in ("wordllama", "tokenizers", "safetensors")}
    for name, spec in specs.items():
        if spec is None:
            raise MissingPackageError(f'embeddings="local": {install_hint(name, "local")}')
    from safetensors.numpy import load_file
    from tokenizers import Tokenizer

    folder = Path(getattr(specs["wordllama"], "origin", "")).parent
    tokenizer = Tokenizer.from_file(str(folder / "tokenizers/l2_supercat_tokenizer_config.json"))
    table = load_file(folder / "weights/l2_supercat_256.safetensors")["embedding.weight"]
    # From tokenizers 1.0 on, only a compiled tokenizer can encode.
    return tokenizer.compile() if hasattr(tokenizer, "compile") else tokenizer, table


def choose_embedder(choice: EmbeddingsChoice) -> Embedder | None:
    """The embedder for an `embeddings=` argument. None stands for the lexical default."""
    if choice is None or choice == "lexical":
        return None
    if choice == "local":
        return LocalEmbeddings()
    if choice == "minilm":
        return MiniLM()
    if isinstance(choice, str) or not hasattr(choice, "embed_documents"):
        shown = repr(choice[:40]) if isinstance(choice, str) else f"a {type(choice).__name__}"
        raise InputError(
            f'embeddings must be None, "minilm", "local" or a LangChain Embeddings, not {shown}.'
        )
    return choice


def embed(embedder: Embedder | None, texts: list[str]) -> Steps[Sequence[Vector]]:
    """A vector for each text, from one batched call."""
    if embedder is None or not texts:
        return [lexical_vector(text) for text in texts]
    name = type(embedder).__name__
    twin = getattr(embedder, "aembed_documents", None)
    try:
        vectors = yield from wait(
            lambda: embedder.embed_documents(texts), (lambda: twin(texts)) if twin else None
        )
    except Exception as error:
        if isinstance(embedder, MiniLM) and isinstance(error, ProviderError):
            raise
        # A provider's own message may quote the key, so only its type and status are passed on.
        cause = f"{type(error).__name__} {getattr(error, 'status_code', '')}".strip()
        raise ProviderError(
            f"{name} failed with {cause}. Call its embed_documents yourself to see why."
        ) from None
    sizes = {len(vector) for vector in vectors}
    if len(vectors) != len(texts) or len(sizes) != 1 or not math.isfinite(sum(map(sum, vectors))):
        raise ProviderError(
            f"{name} must give one finite vector of one length for each text. "
            f"For {len(texts)} texts it gave {len(vectors)}, of lengths {sorted(sizes)}."
        )
    return vectors


def is_english(text: Wording) -> bool:
    return text.language is not None and text.language.name == ENGLISH.name
