"""The turn log: its events, the fold over them, and the journal that keeps both in step."""
