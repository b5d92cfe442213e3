"""Downloading: whole, or not at all. A message names the host and no more, since an address may hold a key."""

import logging
import ssl
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from functools import cache
from time import monotonic, sleep
from typing import TypeVar

import httpx

from app.errors import UserError
from app.feeds.tables.formats import MAX_UNPACKED_BYTES
from app.settings import Settings
from app.settings.unattended import LOOPBACK

T = TypeVar("T")

logging.getLogger("httpx").setLevel(logging.WARNING)  # below that it logs whole addresses
_LONGEST_WAIT_SECONDS = 300
_TIMEOUTS_A_REPLY = 15
"""Bounds a reply that trickles in for ever."""
_PASSING_STATUSES = {202, 408, 425, 429, 500, 502, 503, 504}
STALE_HEADER = "X-SODA2-Data-Out-Of-Date"
_CATCH_UP_SECONDS = 10


class DownloadError(UserError):
    def __init__(self, cause: str, status: int | None = None) -> None:
        super().__init__(cause)
        self.status = status


class PassingFault(DownloadError):
    """Worth another try, after `wait` seconds if the server said how long."""

    def __init__(self, cause: str, status: int | None = None, wait: float = 0) -> None:
        super().__init__(cause, status)
        self.wait = wait


@cache
def trusted_certificates() -> ssl.SSLContext:
    """httpx's own and the system's, where a network that inspects TLS has installed its authority."""
    try:
        context = httpx.create_ssl_context()
    except OSError:
        raise DownloadError("SSL_CERT_FILE does not name a readable file of certificates.") from None
    context.load_default_certs()
    return context


def web_client(host: str, timeout: float) -> httpx.Client:
    try:
        # A proxy cannot reach this machine's loopback.
        return httpx.Client(timeout=timeout, verify=trusted_certificates(), trust_env=host not in LOOPBACK)
    except (ValueError, ImportError, httpx.InvalidURL):
        raise DownloadError("HTTPS_PROXY, HTTP_PROXY or ALL_PROXY is not an http:// address.") from None


def refuse_web_page(content: bytes) -> None:
    if content[:200].lstrip().lower().startswith((b"<!doctype html", b"<html")):
        raise DownloadError("The address gave a web page, not a file of data. It may need a sign-in.")


@dataclass(frozen=True)
class Reply:
    headers: httpx.Headers
    content: bytes


@dataclass(frozen=True)
class Downloader:
    settings: Settings
    say: Callable[[str], object]
    """Told of progress and of each wait."""

    def file(self, url: str) -> bytes:
        def whole() -> bytes:
            reply = self.get(url)
            # With no stated length, a dropped connection looks like the end of the file.
            is_framed = "content-length" in reply.headers or "transfer-encoding" in reply.headers
            if not is_framed and self.get(url).content != reply.content:
                raise PassingFault("The server gives no length, and two downloads differed.")
            return reply.content

        content = self.retrying(whole)
        refuse_web_page(content)
        return content

    def retrying(self, action: Callable[[], T]) -> T:
        attempt = 1
        while True:
            try:
                return action()
            except PassingFault as fault:
                if fault.wait > _LONGEST_WAIT_SECONDS:
                    asked = f"It asks for a wait of {fault.wait / 60:,.0f} minutes."
                    raise DownloadError(f"{fault} {asked}", fault.status) from None
                if attempt == self.settings.fetch_attempts:
                    tried = f" It was tried {attempt} times." if attempt > 1 else ""
                    raise DownloadError(f"{fault}{tried}", fault.status) from None
                wait = max(fault.wait, 2 ** (attempt - 1))
                self.say(f"{fault} Trying again in {wait:.0f} s.")
                sleep(wait)
                attempt += 1

    def get(
        self,
        url: str,
        query: Mapping[str, str] | None = None,
        private_headers: Mapping[str, str] | None = None,
    ) -> Reply:
        """One try. `private_headers` do not follow a redirect to another server."""
        try:
            address = httpx.URL(url)
        except httpx.InvalidURL:
            raise DownloadError("Its address is not valid.") from None
        host, timeout = address.host, self.settings.fetch_timeout

        def keep_private(request: httpx.Request) -> None:
            if (request.url.scheme, request.url.netloc) != (address.scheme, address.netloc):
                for name in private_headers or ():
                    request.headers.pop(name, None)

        try:
            with web_client(host, timeout) as client:
                client.follow_redirects, client.event_hooks = True, {"request": [keep_private]}
                with client.stream("GET", address, params=query, headers=private_headers) as response:
                    _check_status(host, response)
                    return Reply(response.headers, _body(host, response, _TIMEOUTS_A_REPLY * timeout))
        except httpx.TimeoutException:
            raise PassingFault(f"{host} did not answer within {timeout:g} s.") from None
        except httpx.ProxyError:
            raise PassingFault(
                f"The proxy in HTTPS_PROXY did not let the request to {host} through."
            ) from None
        except httpx.ConnectError as error:
            if "CERTIFICATE_VERIFY_FAILED" in str(error):
                advice = "If your network inspects TLS, install its authority or name it in SSL_CERT_FILE."
                raise DownloadError(f"{host} has no certificate that this machine trusts. {advice}") from None
            raise PassingFault(f"{host} cannot be reached: {error}.") from None
        except (httpx.NetworkError, httpx.RemoteProtocolError, httpx.DecodingError):
            raise PassingFault(f"The reply from {host} was cut short or damaged.") from None
        except httpx.HTTPError as error:
            raise DownloadError(f"The request to {host} failed ({type(error).__name__}).") from None


def _check_status(host: str, response: httpx.Response) -> None:
    status = response.status_code
    cause = f"{host} answered {status} ({httpx.codes.get_reason_phrase(status) or 'unknown'})."
    if status in _PASSING_STATUSES:
        raise PassingFault(cause, status, _seconds_asked(response.headers.get("retry-after", "")))
    if status != httpx.codes.OK:
        raise DownloadError(cause, status)
    if response.headers.get(STALE_HEADER, "").casefold() == "true":
        raise PassingFault(f"{host} answered from a copy that is out of date.", wait=_CATCH_UP_SECONDS)


def _seconds_asked(retry_after: str) -> float:
    """The header holds seconds or a date."""
    if retry_after.isdecimal():
        return float(retry_after)
    try:
        return (parsedate_to_datetime(retry_after) - datetime.now(UTC)).total_seconds()
    except (ValueError, TypeError):
        return 0


def _body(host: str, response: httpx.Response, seconds: float) -> bytes:
    content, deadline = bytearray(), monotonic() + seconds
    for chunk in response.iter_bytes():
        content += chunk
        if len(content) > MAX_UNPACKED_BYTES:
            raise DownloadError(f"It is over {MAX_UNPACKED_BYTES // 10**6} MB, the most that can be loaded.")
        if monotonic() > deadline:
            raise DownloadError(f"{host} had not sent it all after {seconds:g} s.")
    return bytes(content)
