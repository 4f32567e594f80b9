"""Paced HTTP requests with bounded retries, and the unpacking of their zips."""

import io
import os
import threading
import time
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING, TypeVar

from rampwatch.engine.epoch import DAY_SECONDS
from rampwatch.engine.errors import RampwatchError

if TYPE_CHECKING:
    import httpx

T = TypeVar("T")

LARGEST_REPLY_MB = 200
LARGEST_UNPACKED_MB = 1000
NOT_MODIFIED = 304

_FIRST_WAIT_SECONDS, _LONGEST_WAIT_SECONDS = 10, 80
_SILENT_SECONDS = 180
_START_BYTES = 20_000

_turns: defaultdict[str, threading.Lock] = defaultdict(threading.Lock)
_last_reply: dict[str, float] = {}


class ServiceError(RampwatchError):
    """A service's reply that asking again will not change."""


class PassingError(ServiceError):
    """A failure that is worth another try."""


class UnreachableError(PassingError):
    """There was no reply at all."""


class GoneError(ServiceError):
    """The request starts before what the service keeps."""


@dataclass(frozen=True)
class Patience:
    timeout_seconds: float = 600
    """For one whole request, however its bytes trickle."""
    retries: int = 4
    tell: Callable[[str], None] = lambda text: None
    """Called with a message before each wait."""

    def __post_init__(self) -> None:
        if not 0 < self.timeout_seconds <= DAY_SECONDS:
            raise RampwatchError(f"--timeout takes seconds above 0 and up to a day, not {self.timeout_seconds:g}.")
        if self.retries < 0:
            raise RampwatchError(f"--retries takes 0 or more, not {self.retries}.")


@dataclass(frozen=True)
class Ask:
    path: str
    query: Mapping[str, str] = field(default_factory=dict)
    headers: Mapping[str, str] = field(default_factory=dict)
    into: Path | None = None
    """A file for the reply, which is then not held in memory."""
    enough_bytes: int | None = None
    """The rest of a longer reply is not waited for."""


@dataclass(frozen=True)
class Reply:
    status: int
    content: bytes
    """Only its start, if it went into a file."""
    headers: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Service:
    name: str
    usual_address: str
    pause_seconds: float
    """The least time between requests, shared by all the dashboard's viewers."""

    @property
    def variable(self) -> str:
        return f"RAMPWATCH_{self.name}_URL"

    @property
    def address(self) -> str:
        return (os.environ.get(self.variable) or self.usual_address).rstrip("/").removesuffix("/SingleZip")

    @property
    def pace(self) -> float:
        """A factor on every wait. Only a mirror may be hurried."""
        text = os.environ.get("RAMPWATCH_MIRROR_PACE") or "1"
        if not text.replace(".", "", 1).isdecimal():
            raise RampwatchError(f"RAMPWATCH_MIRROR_PACE takes a number such as 0.1, not {text!r}.")
        return 1 if self.address == self.usual_address else float(text)

    def ask(self, ask: Ask, read: Callable[[Reply], T], patience: Patience) -> T:
        """`read` interprets the reply, and raises PassingError to have it asked for again."""
        tries = 0
        while True:
            tries += 1
            try:
                return read(self._get(ask, patience.timeout_seconds))
            except PassingError as error:
                if tries > patience.retries:
                    raise type(error)(
                        f"{self.name} {error}, after {tries} {'tries' if tries > 1 else 'try'}."
                    ) from None
                wait = self.pace * min(_FIRST_WAIT_SECONDS * 2 ** min(tries - 1, 9), _LONGEST_WAIT_SECONDS)
                patience.tell(f"{self.name} {error}; trying again in {wait:g} seconds")
                time.sleep(wait)
            except ServiceError as error:
                raise type(error)(f"{self.name} {error}.") from None

    def _get(self, ask: Ask, seconds: float) -> Reply:
        with _turns[self.name]:
            if self.name in _last_reply:
                time.sleep(max(0.0, _last_reply[self.name] + self.pace * self.pause_seconds - time.monotonic()))
            try:
                reply = _download(f"{self.address}/{ask.path}", ask, seconds)
            finally:
                _last_reply[self.name] = time.monotonic()
        if reply.status == 429 or b"Acceptable Use Policy Violation" in reply.content[:_START_BYTES]:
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


def _download(url: str, ask: Ask, seconds: float) -> Reply:
    """On a thread of its own, since no read timeout ends a reply that keeps trickling."""
    import httpx

    def stay_on_host(request: httpx.Request) -> None:
        if request.url.host != httpx.URL(url).host:
            raise ServiceError(f"redirected to another host, {request.url.host}")

    def receive() -> None:
        try:
            with web.stream("GET", url, params=ask.query or None, headers=ask.headers) as response:
                outcome.set_result(_received(response, ask, abandoned))
        except Exception as error:
            outcome.set_exception(error)

    outcome: Future[Reply] = Future()
    abandoned = threading.Event()
    hooks = {"request": [stay_on_host]}
    try:
        with httpx.Client(timeout=min(seconds + 1, _SILENT_SECONDS), follow_redirects=True, event_hooks=hooks) as web:
            threading.Thread(target=receive, daemon=True).start()
            return outcome.result(seconds)
    except TimeoutError:
        raise PassingError(f"timed out: its reply was not whole after {seconds:g} seconds") from None
    except (httpx.InvalidURL, httpx.UnsupportedProtocol):
        raise ServiceError(f"cannot be asked at {url!r}, which is not a web address") from None
    except (httpx.ConnectError, httpx.ConnectTimeout, httpx.ProxyError) as error:
        raise UnreachableError(f"could not be reached ({error or type(error).__name__})") from None
    except httpx.HTTPError as error:
        raise PassingError(f"broke off its reply ({error or type(error).__name__})") from None
    finally:
        abandoned.set()


def _received(response: "httpx.Response", ask: Ask, abandoned: threading.Event) -> Reply:
    headers = dict(response.headers)
    # Some servers name a file's version, yet ignore the question whether it has changed.
    if response.status_code == 200 and headers.get("etag", "") == ask.headers.get("If-None-Match"):
        return Reply(NOT_MODIFIED, b"", headers)
    if ask.into:
        # An earlier try that was given up may still be writing to its own file.
        ask.into.unlink(missing_ok=True)
    with ask.into.open("w+b") if ask.into else io.BytesIO() as content:
        for chunk in response.iter_bytes():
            if abandoned.is_set() or content.tell() >= (ask.enough_bytes or float("inf")):
                break
            content.write(chunk)
            if content.tell() > LARGEST_REPLY_MB * 1e6:
                raise ServiceError(f"sent over {LARGEST_REPLY_MB:,} MB in one reply")
        content.seek(0)
        return Reply(response.status_code, content.read(_START_BYTES if ask.into else -1), headers)
