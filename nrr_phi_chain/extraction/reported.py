"""What a server said, from an SDK's exception: its status, its words and its time to wait."""

import re
import time
from collections.abc import Mapping
from contextlib import suppress
from email.utils import parsedate_to_datetime
from typing import Any

# The status that a named code stands for. Any other code is a rejection of the request.
_STATUS_OF_CODE = {
    429: re.compile("rate_?limit|too_many_requests|quota|resource_exhausted", re.I),
    500: re.compile("server|internal|overloaded|unavailable|timeout|api_error", re.I),
    401: re.compile("invalid_api_key|authenticat", re.I),
}
# A streaming ChatOpenAI passes the error on only as text.
_CODE_IN_TEXT = re.compile(r"ResponseError\(code='(\w+)'|([a-z]+(?:_[a-z]+)+): ")
_RETRY_DELAY = re.compile(r"retry_?delay\W{1,12}(?:seconds\W{1,3})?(\d{1,9}(?:\.\d+)?)", re.I)


class ErrorInResponse(Exception):
    """A response with status 200 that holds an error in place of an answer."""

    def __init__(self, error: object) -> None:
        super().__init__(error)
        self.body = _fields(error) or {"message": str(error)}


def causes_of(error: BaseException) -> list[BaseException]:
    """The error and those that it was raised from."""
    # Not `__context__`: that may be whatever error our caller happens to be handling.
    chain = [error]
    while isinstance(cause := chain[-1].__cause__, Exception) and cause not in chain:
        chain.append(cause)
    return chain


def http_status(error: BaseException) -> int | None:
    response = getattr(error, "response", None)
    candidates = [getattr(error, "status_code", None), getattr(error, "code", None)]
    if isinstance(response, dict):  # botocore
        candidates.append(response.get("ResponseMetadata", {}).get("HTTPStatusCode"))
    candidates.append(getattr(response, "status_code", None))
    return next((int(c) for c in candidates if isinstance(c, int) and 300 <= c < 600), None)


def status_of_code(error: BaseException) -> int | None:
    """The status that fits an error which came inside a response with status 200."""
    body = _body(error)
    if not body.keys() & {"code", "message"} and not isinstance(error, ErrorInResponse):
        return None
    codes = [str(body[key]) for key in ("code", "status", "type") if body.get(key)]
    for code in codes:
        if re.fullmatch(r"[45]\d\d", code):
            return int(code)
        for status, pattern in _STATUS_OF_CODE.items():
            if pattern.search(code):
                return status
    return 400 if codes else 500


def words_of(chain: list[BaseException]) -> str:
    """The server's own message, or failing that the exception's."""
    for link in chain:
        if said := _body(link).get("message"):
            return str(said)
    if error := next(filter(http_status, chain), None):
        return str(getattr(error, "message", None) or error)
    return next(filter(None, map(str, reversed(chain))), "")


def retry_after(chain: list[BaseException], text: str) -> float | None:
    """The wait that the server asked for: in a header or, at Google, in the body."""
    for link in chain:
        headers = getattr(getattr(link, "response", None), "headers", None) or {}
        for name, unit in (("retry-after-ms", 0.001), ("retry-after", 1)):
            with suppress(TypeError, ValueError):
                return max(0.0, float(headers.get(name, "")) * unit)
        with suppress(TypeError, ValueError, OverflowError):
            date = parsedate_to_datetime(headers.get("retry-after", ""))
            return max(0.0, date.timestamp() - time.time())
    delay = _RETRY_DELAY.search(text)
    return float(delay[1]) if delay else None


def _body(error: BaseException) -> Mapping[str, Any]:
    """The server's error object. SDKs keep it in `body`, and ChatOpenAI raises it as it is."""
    body = _fields(getattr(error, "body", None)) or _fields(next(iter(error.args), None))
    if not body and (code := _CODE_IN_TEXT.match(str(error))):
        return {"code": code[1] or code[2]}
    return _fields(body.get("error")) or body


def _fields(value: object) -> Mapping[str, Any]:
    if hasattr(value, "model_dump"):
        value = value.model_dump(warnings=False)
    return value if isinstance(value, Mapping) else {}
