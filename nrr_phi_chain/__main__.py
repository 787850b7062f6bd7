"""`python -m nrr_phi_chain` is the same as `nrr-phi`."""

from .cli import main

main()
