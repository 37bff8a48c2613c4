"""HTTP downloads that back off when a service is busy."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from time import sleep

import httpx
import tenacity

from tnuos_pipeline import __version__
from tnuos_pipeline.domain.findings import InputError, fault
from tnuos_pipeline.sources import limits

_ATTEMPTS = 7
_LONGEST_WAIT_SECONDS = 900
_MOST_BYTES = 256 * limits.MB
_BACK_OFF = tenacity.wait_exponential(max=60) + tenacity.wait_random(0, 0.5)
_AGAIN = "Fetch again later: it resumes where it stopped."


class _BusyError(Exception):
    def __init__(self, response: httpx.Response) -> None:
        super().__init__(f"HTTP {response.status_code}")
        self.wait_seconds = _retry_after(response.headers.get("Retry-After", "").strip())


def _retry_after(value: str) -> float:
    """The header is a number of seconds or a date."""
    if value.isdecimal():
        return float(value)
    with suppress(ValueError, TypeError):
        return (parsedate_to_datetime(value) - datetime.now(UTC)).total_seconds()
    return 0.0


def _wait(state: tenacity.RetryCallState) -> float:
    error = state.outcome.exception() if state.outcome else None
    return max(_BACK_OFF(state), getattr(error, "wait_seconds", 0.0))


def wrong_format(url: str, promised: str, why: object) -> InputError:
    return fault(
        f"The service answered, but not with {promised}: {str(why).rstrip('.')}.",
        "Nothing was saved from it. Check the address in tnuos.toml, or fetch again later.",
        file=url,
    )


class Downloader:
    def __init__(self, progress: Callable[[str], None]) -> None:
        self._progress = progress
        self._client = httpx.Client(
            follow_redirects=True,
            timeout=httpx.Timeout(120, connect=20),
            headers={"User-Agent": f"tnuos-pipeline/{__version__}"},
        )

    def close(self) -> None:
        self._client.close()

    def _once(self, url: str, query: Mapping[str, str | Sequence[str]] | None) -> bytes:
        with self._client.stream("GET", url, params=query) as response:
            status = response.status_code
            if status == httpx.codes.TOO_MANY_REQUESTS or response.is_server_error:
                busy = _BusyError(response)
                if busy.wait_seconds > _LONGEST_WAIT_SECONDS:
                    raise fault(
                        f"The service asks for a wait of {busy.wait_seconds:,.0f} s.",
                        _AGAIN,
                        file=url,
                    )
                raise busy
            if status != httpx.codes.OK:
                raise fault(
                    f"The service answered HTTP {status}.",
                    "Check the address in tnuos.toml.",
                    file=url,
                )
            body = bytearray()
            for part in response.iter_bytes():
                body += part
                if len(body) > _MOST_BYTES:
                    raise limits.exceeded(url, f"{limits.size(_MOST_BYTES)} for one download")
            return bytes(body)

    def _announce(self, state: tenacity.RetryCallState) -> None:
        error = state.outcome.exception() if state.outcome else None
        self._progress(f"{error or 'no answer'}; trying again in {state.upcoming_sleep:.0f} s")

    def get(self, url: str, query: Mapping[str, str | Sequence[str]] | None = None) -> bytes:
        retrying = tenacity.Retrying(
            retry=tenacity.retry_if_exception_type(
                (_BusyError, httpx.TimeoutException, httpx.NetworkError, httpx.RemoteProtocolError)
            ),
            stop=tenacity.stop_after_attempt(_ATTEMPTS),
            wait=_wait,
            sleep=sleep,
            before_sleep=self._announce,
            reraise=True,
        )
        try:
            return retrying(self._once, url, query)
        except (_BusyError, httpx.HTTPError, httpx.InvalidURL) as error:
            raise fault(
                f"The download failed: {error or type(error).__name__}.", _AGAIN, file=url
            ) from error
