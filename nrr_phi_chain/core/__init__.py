"""State, records and errors: what every other folder builds on."""
