"""The stages of a turn. Each takes values and returns a decision; `pipeline.py` runs them."""
