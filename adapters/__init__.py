"""One module per provider, found by entry point and imported on first use."""
