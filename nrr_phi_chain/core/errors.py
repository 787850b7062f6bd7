"""Every error that the library raises."""


class PhiError(Exception):
    """The base of all our errors."""


class InputError(PhiError, ValueError):
    """An argument or a file cannot be used as given."""


class MissingPackageError(PhiError, ImportError):
    """A feature needs a package that is not installed."""


class ParseError(PhiError, ValueError):
    """A model's reply holds no usable reading."""


class ProviderError(PhiError):
    """A model call failed."""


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
