"""The one retry policy, and the bounds on a request and on the whole call."""

import asyncio
import random
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from tenacity import (
    AsyncRetrying,
    RetryCallState,
    Retrying,
    retry_if_result,
    stop_after_attempt,
    stop_before_delay,
)

from ..core.checks import check_count, check_range
from ..core.errors import ProviderError
from .adapter import Adapter, Completion
from .concurrency import in_thread
from .faults import PASSING, classify

FIRST_WAIT = 0.5
LONGEST_BACKOFF = 8.0
_DAY = 86_400

Attempt = Completion | ProviderError


@dataclass(frozen=True)
class Policy:
    timeout: float
    max_attempts: int
    max_wait: float
    deadline: float | None

    def __post_init__(self) -> None:
        check_range("timeout", self.timeout, 0, _DAY, strict=True)
        check_count("max_attempts", self.max_attempts)
        check_range("max_wait", self.max_wait, 0, _DAY)
        if self.deadline is not None:
            check_range("deadline", self.deadline, 0, strict=True)

    @property
    def total(self) -> float:
        """Seconds for all attempts and the waits between them."""
        return self.deadline or self.timeout * self.max_attempts + self.max_wait


class RetriedCall:
    """The attempts to get one completion. Faults are returned, not raised."""

    def __init__(
        self, adapter: Adapter, policy: Policy, secrets: Iterable[str], has_worked: bool
    ) -> None:
        self._adapter = adapter
        self._policy = policy
        self._secrets = secrets
        self._has_worked = has_worked
        self._limit = min(policy.timeout, policy.total)
        self.attempts = 0

    def run(self, prompt: str) -> Attempt:
        return Retrying(**self._rules())(self._attempt, prompt)

    async def arun(self, prompt: str) -> Attempt:
        return await AsyncRetrying(**self._rules())(self._aattempt, prompt)

    def _attempt(self, prompt: str) -> Attempt:
        # An SDK's time-out is per read, so a server that trickles bytes would never meet it.
        try:
            return in_thread(self._adapter.complete, prompt).result(self._limit)
        except Exception as error:
            return self._typed(error, prompt)

    async def _aattempt(self, prompt: str) -> Attempt:
        try:
            async with asyncio.timeout(self._limit):
                if acomplete := getattr(self._adapter, "acomplete", None):
                    completion: Completion = await acomplete(prompt)
                    return completion
                return await asyncio.wrap_future(in_thread(self._adapter.complete, prompt))
        except Exception as error:
            return self._typed(error, prompt)

    def _typed(self, error: Exception, prompt: str) -> ProviderError:
        secrets = [*self._secrets, *getattr(self._adapter, "secrets", ())]
        return classify(error, secrets, sent=prompt, has_worked=self._has_worked)

    def _rules(self) -> dict[str, Any]:
        policy = self._policy
        return {
            "before": self._count,
            "retry": retry_if_result(self._may_pass),
            "wait": self._wait,
            "stop": stop_after_attempt(policy.max_attempts) | stop_before_delay(policy.total),
            "before_sleep": self._shorten,
            "retry_error_callback": _last,
        }

    def _count(self, state: RetryCallState) -> None:
        self.attempts = state.attempt_number

    def _may_pass(self, attempt: Attempt) -> bool:
        return (
            isinstance(attempt, ProviderError)
            and attempt.cause in PASSING
            and (attempt.retry_after or 0) <= self._policy.max_wait
        )

    def _wait(self, state: RetryCallState) -> float:
        backoff = min(FIRST_WAIT * 2.0 ** min(state.attempt_number - 1, 10), LONGEST_BACKOFF)
        # Jitter goes on top of Retry-After too, or all callers would return at once.
        least = max(_last(state).retry_after or 0, backoff / 2)
        return min(least + random.uniform(0, backoff / 2), self._policy.max_wait)

    def _shorten(self, state: RetryCallState) -> None:
        left = self._policy.total - (state.seconds_since_start or 0) - state.upcoming_sleep
        self._limit = min(self._policy.timeout, left)


def _last(state: RetryCallState) -> ProviderError:
    assert state.outcome is not None
    error: ProviderError = state.outcome.result()
    return error
