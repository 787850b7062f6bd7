"""Where turn logs are kept."""
