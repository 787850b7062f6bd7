"""all-MiniLM-L6-v2 through ONNX Runtime, for `embeddings="minilm"`."""

import json
import os
import threading
import time
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

from ..core.errors import InputError, MissingPackageError, ProviderError, install_hint

REPOSITORY = "Xenova/all-MiniLM-L6-v2"
FILES = ("onnx/model_quantized.onnx", "tokenizer.json")
FOLDER_VARIABLE = "NRR_PHI_MINILM"
GRID = 256
"""A vector's numbers are multiples of 1/256, so that each can be stored in one byte."""

_PACKAGES = {
    "onnxruntime": "onnxruntime",
    "tokenizers": "tokenizers",
    "huggingface_hub": "huggingface-hub",
}
# Without a pause, every turn of an offline program would wait for the network again.
_SECONDS_BETWEEN_DOWNLOADS = 60.0


class _Model(NamedTuple):
    tokenizer: Any
    session: Any


_models: dict[Path | None, _Model] = {}
_loading = threading.Lock()


class MiniLM:
    """English sentence vectors from a 23 MB model, which is loaded when it is first needed.

    `folder` holds the model's two files. Without one, they are read from the folder that
    `$NRR_PHI_MINILM` names, or else downloaded once into Hugging Face's cache.
    """

    cache_key = f"{REPOSITORY} int8"

    def __init__(self, folder: str | os.PathLike[str] | None = None) -> None:
        for module, package in _PACKAGES.items():
            if find_spec(module) is None:
                raise MissingPackageError(f'embeddings="minilm": {install_hint(package, "minilm")}')
        folder = folder or os.environ.get(FOLDER_VARIABLE)
        self._folder = Path(folder).expanduser().resolve() if folder else None
        self._failure: tuple[float, str] | None = None
        if self._folder and not all((self._folder / name).is_file() for name in FILES):
            raise InputError(
                f"{self._folder} does not hold the MiniLM model. Fill it with "
                f"`hf download {REPOSITORY} {' '.join(FILES)} --local-dir FOLDER`."
            )

    def load(self) -> None:
        """Download and load the model now, so that no turn waits for it."""
        self._model()

    def embed_documents(self, texts: list[str]) -> list[list[float]]:
        # The model scales its numbers over a whole batch, so a batch would change each vector.
        model = self._model()
        return [_embed(model, text) for text in texts]

    def embed_query(self, text: str) -> list[float]:
        return _embed(self._model(), text)

    def _model(self) -> _Model:
        if self._folder not in _models:
            with _loading:
                if self._folder not in _models:
                    _models[self._folder] = _read(*self._paths())
        return _models[self._folder]

    def _paths(self) -> list[Path]:
        if self._folder:
            return [self._folder / name for name in FILES]
        if self._failure and time.monotonic() < self._failure[0]:
            raise ProviderError(self._failure[1], cause="connection")
        try:
            return list(map(_download, FILES))
        except Exception as error:
            message = (
                f"The MiniLM model could not be downloaded ({_cause(error)}). Connect to "
                f"huggingface.co once, or copy {' and '.join(FILES)} of {REPOSITORY} to a folder "
                f"and name it in ${FOLDER_VARIABLE}."
            )
        self._failure = time.monotonic() + _SECONDS_BETWEEN_DOWNLOADS, message
        raise ProviderError(message, cause="connection")


def _download(name: str) -> Path:
    """The cached file, for which no request is made, or else a download with a progress bar."""
    import huggingface_hub as hub

    if isinstance(cached := hub.try_to_load_from_cache(REPOSITORY, name), str):
        return Path(cached)
    # With no network this fails at once, where a download would go on trying for 20 seconds.
    hub.get_hf_file_metadata(hub.hf_hub_url(REPOSITORY, name), token=False)
    return Path(hub.hf_hub_download(REPOSITORY, name, token=False))


def _cause(error: BaseException) -> str:
    """The hub's own message is left out, since it may quote a proxy's login."""
    from huggingface_hub import constants

    if constants.HF_HUB_OFFLINE:
        return "HF_HUB_OFFLINE is set"
    while error.__cause__ and not hasattr(error, "response"):
        error = error.__cause__
    if status := getattr(getattr(error, "response", None), "status_code", None):
        return f"the server answered {status}"
    if isinstance(error, OSError) and error.strerror:
        return error.strerror
    return f"no connection: {type(error).__name__}"


def _read(weights: Path, vocabulary: Path) -> _Model:
    # ONNX Runtime reports to its maker unless this is set before it is imported.
    os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
    import onnxruntime
    from tokenizers import Tokenizer

    # A session without threads of its own still works in a forked process.
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    try:
        settings = {**json.loads(vocabulary.read_text("utf-8")), "padding": None}
        tokenizer = Tokenizer.from_str(json.dumps(settings))
        session = onnxruntime.InferenceSession(weights, options, ["CPUExecutionProvider"])
    except Exception as error:
        raise ProviderError(
            f"The MiniLM model in {vocabulary.parent} cannot be read ({type(error).__name__}). "
            "Delete its files, and download them again."
        ) from None
    # From tokenizers 1.0 on, only a compiled tokenizer can encode.
    return _Model(tokenizer.compile() if hasattr(tokenizer, "compile") else tokenizer, session)


def _embed(model: _Model, text: str) -> list[float]:
    import numpy as np

    # The model reads 128 tokens, and tokenizing the rest of a long text would be wasted.
    ids = np.array([model.tokenizer.encode(text[:2000]).ids], dtype=np.int64)
    inputs = {"input_ids": ids, "attention_mask": ids * 0 + 1, "token_type_ids": ids * 0}
    mean = model.session.run(None, inputs)[0][0].mean(axis=0)
    vector: list[float] = (np.round(mean / np.linalg.norm(mean) * GRID) / GRID).tolist()
    return vector


def _after_fork() -> None:
    # Another thread of the parent may have been loading, with a lock that nobody will free.
    global _loading
    _loading = threading.Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
