"""Provider comparison, the audit of the paper, and operator conformance."""
