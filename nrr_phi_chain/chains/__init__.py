"""The LangChain surfaces: chat model, chain step and agent middleware."""
