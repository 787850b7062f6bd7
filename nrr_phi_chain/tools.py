"""Tools for agents."""

from .chains.memory_tools import forget_tool, recall_tool, remember_tool

__all__ = ["forget_tool", "recall_tool", "remember_tool"]
