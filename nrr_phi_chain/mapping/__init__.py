"""φ, the mapping from text to state."""
