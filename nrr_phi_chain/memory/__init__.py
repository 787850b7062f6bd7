"""Conversation memory: a log of turns, and the state folded from it."""
