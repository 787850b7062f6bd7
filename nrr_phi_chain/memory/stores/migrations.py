"""Versions of the stored format. The version of a store is the number of migrations it has had."""

from collections.abc import Mapping, Sequence

from ...core.errors import StoreError

Migrations = Mapping[str, Sequence[str]]
"""SQL statements by name, oldest first. Add at the end, and never change a released one."""


def pending(known: Migrations, version: int, where: str) -> list[tuple[int, str]]:
    """The version and name of each migration that a store still needs."""
    if version > len(known):
        raise StoreError(
            f"{where} was written by a newer nrr-phi-chain: it has format version {version}, and "
            f"this release reads up to {len(known)}. It was not changed. Upgrade nrr-phi-chain."
        )
    return list(enumerate(known, 1))[version:]
