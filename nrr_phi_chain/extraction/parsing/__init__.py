"""From a model's reply to readings and verdicts."""
