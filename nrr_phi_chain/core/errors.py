"""Every error that the library raises."""

from typing import TYPE_CHECKING

from .base_errors import InputError as InputError
from .base_errors import PhiError as PhiError

if TYPE_CHECKING:  # Importing an error need not load pydantic.
    from .extraction import Extraction


class MissingPackageError(PhiError, ImportError):
    """A feature needs a package that is not installed."""


class _CallError(PhiError):
    """What is known about a failed model call."""

    def __init__(
        self,
        message: str = "",
        *,
        provider: str = "",
        model: str = "",
        cause: str = "",
        reply: str = "",
        extraction: "Extraction | None" = None,
    ) -> None:
        super().__init__(message)
        self.provider = provider
        self.model = model
        self.cause = cause
        """One word for programs, such as `rate_limit`. docs/providers.md lists them."""
        self.reply = reply
        """The model's raw text, if any came."""
        self.extraction = extraction
        """The tokens and latency of the call, with no readings."""


class ParseError(_CallError, ValueError):
    """A model's reply holds no usable reading."""


class ProviderError(_CallError):
    """A model call failed."""

    status: int | None = None
    """The HTTP status of the last attempt, or the one that fits an error inside a response."""
    retry_after: float | None = None
    """The seconds that the provider asked us to wait."""


class SetupError(ProviderError):
    """A model call cannot work until a key, a model name or an installation is mended."""


class StoreError(PhiError):
    """A store cannot be opened, read or written."""


def install_hint(package: str, extra: str) -> str:
    """The sentence that tells a user how to get an optional package."""
    return (
        f"The package {package} is not installed. Run `pip install {package}`, "
        f"or install nrr-phi-chain with its `{extra}` extra."
    )
