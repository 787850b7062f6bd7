"""From any SDK's exception to a typed error with a cause, and without keys.

The SDKs share no base class and LangChain wraps them all, so we go by what they have in common:
an HTTP status, headers and a message somewhere in the chain of causes.
"""

import re
from collections.abc import Iterable

from ..core.errors import ProviderError, SetupError
from .reported import causes_of, http_status, retry_after, status_of_code, words_of

PASSING = {
    "rate_limit": "The rate limit was reached.",
    "server": "The server failed or is overloaded.",
    "timeout": "The request timed out.",
    "connection": "The connection failed.",
    "bad_response": "The response is not in the provider's format.",
}
_OF_ONE_MESSAGE = {
    "too_long": "The message is too long for the model's context.",
    "safety": "A safety filter blocked the message or the reply.",
    "refusal": "The model refused to answer.",
    "rejected": "The server rejected the request. If it rejects every one, check the key's "
    "permissions, the model's name and `options`.",
    "unknown": "The call failed.",
}
_OF_SETUP = {
    "key": "The API key was refused. Check the key and its permissions.",
    "model": "The model was not found. Check its name, and base_url if you set one.",
    "quota": "The quota is exhausted. Check the account's plan and billing.",
    "parameter": "The request was rejected. Check `options` and the model's settings.",
    "endpoint": "The address cannot be used. Check base_url and its certificate.",
}


def _pattern(*alternatives: str) -> re.Pattern[str]:
    return re.compile("|".join(alternatives), re.I)


_QUOTA = _pattern(
    r"insufficient[_ ](?:quota|balance|credits|funds)|billing_(?:hard_limit|not_active|error)",
    r"credit balance|credits are depleted|usage limits|spend(?:ing)?[_ ](?:cap|limit)",
    r"PerDay|daily (?:quota|limit)|limit: 0\b",
)
# Google words its limit per minute like this too, so it counts only without a time to wait.
_MAYBE_QUOTA = _pattern("exceeded your current quota", "quota (?:is |has been )?exhausted")
_SOON = _pattern("per ?_?min")
_REJECTIONS = {
    "safety": _pattern(
        r"content[_ ](?:filter|policy|management)|invalid_prompt|usage policy|flagged",
        r"safety (?:system|filter|reasons)|inappropriate content|guardrail",
        r"_policy\b|policy_violation",
    ),
    "too_long": _pattern(
        r"context[_ ](?:length|window|size|limit)|(?:prompt|input|string) (?:is )?too long",
        r"request[_ ]too[_ ]large|input token count|payload size|maximum model length",
    ),
    "key": _pattern(r"api[_ ]key[_ ](?:not valid|invalid|expired)|(?:invalid|incorrect).api.key"),
    "model": _pattern(
        r"model_not_found|(?:unknown|invalid|not a valid) model|model identifier is invalid",
        r"\bmodel\b.{0,80}(?:not found|does not exist)|unexpected model name",
    ),
    "parameter": _pattern(
        r"(?:unsupported|unknown)[_ ]parameter|unsupported[_ ]value|unrecognized request argument",
        r"extra inputs are not permitted|invalid value at|unknown name",
    ),
}
_BY_STATUS = {
    401: "key",
    402: "quota",
    404: "model",
    405: "endpoint",
    407: "endpoint",
    408: "timeout",
    409: "server",
    410: "model",
    413: "too_long",
    425: "server",
    429: "rate_limit",
    498: "server",  # Groq has no capacity.
    499: "connection",
    501: "endpoint",
}
# These speak of the key or the account, whatever the message. Gateways use any other for filters.
_SURE_STATUSES = (401, 402, 429)
# For exceptions without a status: first by message, then by class name, each in this order.
_BY_CLASS = {
    "endpoint": _pattern("UnsupportedProtocol|InvalidURL"),
    "timeout": _pattern("Timeout|DeadlineExceeded"),
    "key": _pattern("Authentication|Credentials|RefreshError"),
    "connection": _pattern("Connect|Transport|Network|Protocol|IncompleteStream|ChunkedEncoding"),
    "rate_limit": _pattern("RateLimit"),
    "too_long": _pattern("ContextOverflow"),
    "refusal": _pattern("Refusal"),
    "model": _pattern("ModelNotFound"),
    "rejected": _pattern("InvalidRequest|PermissionDenied"),
    "server": _pattern("ModelAPIError"),
    "bad_response": _pattern("JSONDecode|ResponseValidation|UnknownApiResponse|DecodingError"),
}
_BY_MESSAGE = {
    "endpoint": _pattern("certificate.verify.failed"),
    "connection": _pattern("Event loop is closed"),
    # How LangChain's models fail on a proxy's page that came with status 200.
    "bad_response": _pattern(
        "Unexpected response type|null value for 'choices'",
        "'str' object has no attribute|'NoneType' object is not iterable",
    ),
    "key": _pattern("could not resolve authentication", "authentication failed"),
    "parameter": _pattern(
        "unexpected keyword|multiple values for|not JSON serializable|Extra inputs|Unknown field",
        "` is not supported for",
    ),
}
_SECRET = re.compile(
    r"(?<=://)[^/\s]{1,200}(?=@)|(?<=key=)[^&\s'\"]+|(?<=Bearer )[^\s'\"]{8,}"
    r"|\b(?:sk-|AIza)[\w*-]{8,}"
)
_MARKUP = re.compile(r"<(?:!doctype|html|head|body)\b.*", re.I | re.S)


def fault(cause: str, detail: str = "") -> ProviderError:
    """The error for a cause, which says what happened and what to do."""
    kind = SetupError if cause in _OF_SETUP else ProviderError
    sentence = (PASSING | _OF_ONE_MESSAGE | _OF_SETUP)[cause]
    return kind(f"{sentence} ({detail})" if detail else sentence, cause=cause)


def classify(
    error: Exception, secrets: Iterable[str], *, sent: str = "", has_worked: bool = False
) -> ProviderError:
    """Our error for an exception. It keeps no link to it, since SDK exceptions hold keys.

    `sent` is the text of the request. `has_worked` says that the same set-up got an answer before.
    """
    if isinstance(error, ProviderError):
        kind = SetupError if isinstance(error, SetupError) else ProviderError
        typed = kind(redact(str(error), secrets), cause=error.cause or "unknown")
        typed.status, typed.retry_after = error.status, error.retry_after
        return typed
    chain = causes_of(error)
    http = next(filter(None, map(http_status, chain)), None)
    status = http or next(filter(None, map(status_of_code, chain)), None)
    text = " ".join(f"{link!s:.4000} {getattr(link, 'body', '')!s:.4000}" for link in chain)
    wait = retry_after(chain, text)
    cause = _cause_of_status(status, text, wait, sent) if status else _cause_of_class(chain, text)
    if has_worked and cause in _OF_SETUP and status and status not in _SURE_STATUSES:
        cause = "rejected"
    said = _MARKUP.sub("an HTML page", redact(words_of(chain), secrets))
    source = f"HTTP {http}" if http else "in the response" if status else type(error).__name__
    typed = fault(cause, f"{source}: {said:.300}" if said else source)
    typed.status, typed.retry_after = status, wait
    return typed


def redact(text: str, secrets: Iterable[str]) -> str:
    """One printable line without keys or passwords."""
    for secret in sorted(filter(None, secrets), key=len, reverse=True):
        # A short stand-in key such as "x" must not blank letters out of other words.
        edge = r"\b" if len(secret) < 8 and secret.isalnum() else ""
        text = re.sub(f"{edge}{re.escape(secret)}{edge}", "***", text)
    text = _SECRET.sub("***", text[:4000])
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def _cause_of_status(status: int, text: str, wait: float | None, sent: str) -> str:
    def says(pattern: re.Pattern[str]) -> bool:
        # A gateway may quote the message that it blocks, and users write about keys and quotas.
        return bool(pattern.search(text)) and not pattern.search(sent)

    if status >= 500:
        return _BY_STATUS.get(status, "server")
    if status < 400:
        return "endpoint"
    lasting = wait is None and not _SOON.search(text)
    if says(_QUOTA) or (lasting and says(_MAYBE_QUOTA)):
        return "quota"
    named = (cause for cause, pattern in _REJECTIONS.items() if says(pattern))
    return "key" if status == 401 else next(named, _BY_STATUS.get(status, "rejected"))


def _cause_of_class(chain: list[BaseException], text: str) -> str:
    names = " ".join(base.__name__ for link in chain for base in type(link).__mro__)
    for patterns, subject in ((_BY_MESSAGE, text), (_BY_CLASS, names)):
        for cause, pattern in patterns.items():
            if pattern.search(subject):
                return cause
    return "unknown"
