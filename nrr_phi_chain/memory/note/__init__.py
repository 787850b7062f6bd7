"""How a note is worded: its frame, its lines, and its quotes with their marks."""

from .frame import BEFORE_NOTE, OPENING, bracketed, estimate_tokens, quoted, without_notes

__all__ = ["BEFORE_NOTE", "OPENING", "bracketed", "estimate_tokens", "quoted", "without_notes"]
