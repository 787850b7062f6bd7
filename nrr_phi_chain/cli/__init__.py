"""The `nrr-phi` command."""
