"""The `nrr-phi` command."""

from .app import main

__all__ = ["main"]
