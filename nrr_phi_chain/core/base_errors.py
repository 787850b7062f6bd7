"""The errors that the data types raise. `errors` builds on those types, and exports these too."""


class PhiError(Exception):
    """The base of all our errors."""


class InputError(PhiError, ValueError):
    """An argument or a file cannot be used as given."""
