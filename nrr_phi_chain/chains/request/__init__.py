"""Building the request: the messages that the chat model is sent, with their notes."""
