"""`PhiMiddleware`, for `create_agent`. It needs the `agents` extra."""

from importlib.util import find_spec

from .core.errors import MissingPackageError, install_hint

if find_spec("langchain") is None:
    raise MissingPackageError(install_hint("langchain", "agents"))

from .chains.agent import PhiMiddleware

__all__ = ["PhiMiddleware"]
