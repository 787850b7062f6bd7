"""Indexes of earlier messages, and search in them."""
