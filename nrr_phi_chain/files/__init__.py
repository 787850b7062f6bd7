"""Reading sentences and conversations from people's files."""
