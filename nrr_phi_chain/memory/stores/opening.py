"""From what a user names to the store that they mean."""

import os
import re

from ...core.errors import InputError, MissingPackageError, install_hint
from ..log.store import Store
from .in_process import InProcessStore

_CHOICES = "Give the path of a SQLite file, a postgresql:// URL, or None to keep nothing on disk."
# Surrogates from U+DC80 to U+DCFF stand for bytes that are not UTF-8, and are allowed.
_NOT_IN_FILE_NAMES = re.compile("[\0\ud800-\udc7f\udd00-\udfff]")
_POSTGRES = re.compile(r"postgres(?:ql)?://")
# Path() folds a URL's two slashes into one, and a single letter is a Windows drive.
_URL = re.compile(r"://|^[a-z][a-z0-9+.-]+:[/\\]|^file:|^[^/\\]*:[^/\\]*@", re.IGNORECASE)
_LIBPQ_KEYWORD = re.compile(r"(?:^|[\s;])(?:host|hostaddr|dbname|user|password|service)\s*=", re.I)


def open_store(target: str | os.PathLike[str] | Store | None, *, create: bool = True) -> Store:
    """Open a SQLite file, a PostgreSQL URL or, for None, a store inside this process.

    With `create=False`, a file or database that holds no store yet is refused.
    """
    if target is None or target == ":memory:":
        return InProcessStore()
    if isinstance(target, str) and _POSTGRES.match(target.lstrip()):
        return _open_postgres(target.strip(), create)
    if isinstance(target, str | os.PathLike):
        from .sqlite import SQLiteStore

        return SQLiteStore(_file_name(target), create=create)
    if isinstance(target, Store):
        return target
    raise InputError(f"A {type(target).__name__} is not a store. {_CHOICES}")


def _open_postgres(url: str, create: bool) -> Store:
    try:
        from .postgres import PostgresStore
    except ImportError as error:
        raise MissingPackageError(install_hint("psycopg[binary]", "postgres")) from error
    return PostgresStore(url, create=create)


def _file_name(target: str | os.PathLike[str]) -> str:
    # No message quotes the name, which may hold a password.
    name = os.fsdecode(target)
    if not name.strip() or _NOT_IN_FILE_NAMES.search(name):
        raise InputError(f"The store's name is empty or is not a valid file name. {_CHOICES}")
    if _URL.search(name):
        raise InputError(
            "The store looks like a URL, but is not a string that starts with postgresql:// "
            f"or postgres://. {_CHOICES}"
        )
    if isinstance(target, str) and _LIBPQ_KEYWORD.search(name):
        raise InputError(
            "The store looks like a libpq keyword string. Write it as a URL, "
            "postgresql://USER:PASSWORD@HOST/DATABASE, or put ./ before it if it is a file."
        )
    return name
