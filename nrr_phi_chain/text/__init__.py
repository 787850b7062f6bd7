"""Tokens, terms, sentences and negation. The words come from the languages."""
