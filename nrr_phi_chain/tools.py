"""Tools for agents."""

from .chains.recall_tool import recall_tool

__all__ = ["recall_tool"]
