"""Paced HTTP requests with bounded retries, and the unpacking of their zips."""

import io
import threading
import time
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import TypeVar

from rampwatch.engine.errors import RampwatchError

T = TypeVar("T")

RETRY_WAITS_SECONDS = (10, 20, 40, 80)
TIMEOUT_SECONDS = 180
LARGEST_REPLY_MB = 200
LARGEST_UNPACKED_MB = 1000

_turns: defaultdict[str, threading.Lock] = defaultdict(threading.Lock)
_last_reply: dict[str, float] = {}


class ServiceError(RampwatchError):
    """A service's reply that asking again will not change."""


class PassingError(ServiceError):
    """A failure that is worth another try."""


@dataclass(frozen=True)
class Reply:
    status: int
    content: bytes


@dataclass(frozen=True)
class Service:
    name: str
    pause_seconds: float
    """The least time between requests, shared by all the dashboard's viewers."""

    def ask(self, url: str, query: Mapping[str, str], read: Callable[[Reply], T], tell: Callable[[str], None]) -> T:
        """`read` interprets the reply, and raises PassingError to have it asked for again."""
        waits = list(RETRY_WAITS_SECONDS)
        while True:
            try:
                return read(self._get(url, query))
            except PassingError as error:
                if not waits:
                    raise ServiceError(f"{self.name} {error}, after {len(RETRY_WAITS_SECONDS) + 1} tries.") from None
                tell(f"{self.name} {error}; trying again in {waits[0]} seconds")
                time.sleep(waits.pop(0))
            except ServiceError as error:
                raise ServiceError(f"{self.name} {error}.") from None

    def _get(self, url: str, query: Mapping[str, str]) -> Reply:
        with _turns[self.name]:
            if self.name in _last_reply:
                time.sleep(max(0.0, _last_reply[self.name] + self.pause_seconds - time.monotonic()))
            try:
                reply = _download(url, query)
            finally:
                _last_reply[self.name] = time.monotonic()
        if reply.status == 429 or b"Acceptable Use Policy Violation" in reply.content[:20_000]:
            raise PassingError("is limiting the rate of requests")
        if reply.status >= 500 or reply.status == 408:
            raise PassingError(f"answered with status {reply.status}")
        return reply


def unzip(reply: Reply) -> dict[str, bytes]:
    """The files of a zip by their bare names, which are labels and never paths."""
    if reply.status != 200:
        raise ServiceError(f"answered with status {reply.status}")
    try:
        with zipfile.ZipFile(io.BytesIO(reply.content)) as archive:
            members = [member for member in archive.infolist() if not member.is_dir()]
            if sum(member.file_size for member in members) > LARGEST_UNPACKED_MB * 1e6:
                raise ServiceError(f"sent a zip that unpacks to over {LARGEST_UNPACKED_MB:,} MB")
            files: dict[str, bytes] = {}
            for number, member in enumerate(members):
                name = PurePosixPath(member.filename).name
                with archive.open(member) as content:
                    files[f"{number}/{name}" if name in files else name] = content.read(member.file_size + 1)
            return files
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError):
        raise PassingError("sent a reply that is not a whole zip file") from None


def _download(url: str, query: Mapping[str, str]) -> Reply:
    import httpx

    def stay_on_host(request: httpx.Request) -> None:
        if request.url.host != httpx.URL(url).host:
            raise ServiceError(f"redirected to another host, {request.url.host}")

    try:
        with (
            httpx.Client(
                timeout=TIMEOUT_SECONDS, follow_redirects=True, event_hooks={"request": [stay_on_host]}
            ) as web,
            web.stream("GET", url, params=query or None) as response,
        ):
            content = bytearray()
            for chunk in response.iter_bytes():
                content += chunk
                if len(content) > LARGEST_REPLY_MB * 1e6:
                    raise ServiceError(f"sent over {LARGEST_REPLY_MB:,} MB in one reply")
            return Reply(response.status_code, bytes(content))
    except (httpx.InvalidURL, httpx.UnsupportedProtocol):
        raise ServiceError(f"cannot be asked at {url!r}, which is not a web address") from None
    except httpx.HTTPError as error:
        raise PassingError(f"could not be reached ({error or type(error).__name__})") from None
