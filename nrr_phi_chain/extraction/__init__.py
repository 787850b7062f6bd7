"""Readings from a model: the prompt, the call and the parser."""
