"""A feed by URL. The access key goes to the feed's own origin only, and into no message."""

import datetime as dt
import hashlib
import logging
import math
import os
import re
import time
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from email.utils import parsedate_to_datetime
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

import httpx

from syncline.basics.errors import InputError
from syncline.basics.log import log
from syncline.settings.model import DownloadSettings
from syncline.settings.reading import public_name
from syncline.version import VERSION

MOST_REDIRECTS = 10
LONGEST_PAUSE_S = 300
_PASSING_STATUSES = (408, 425, 429, 500, 502, 503, 504)


class Validators(NamedTuple):
    etag: str | None = None
    last_modified: str | None = None
    address_sha256: str | None = None  # They say nothing of the file at any other address.


class _PassingFailureError(Exception):
    def __init__(self, cause: str, retry_after: str = "") -> None:
        super().__init__(cause)
        self.pause_s = float(retry_after) if retry_after.isdecimal() else 0.0
        with suppress(ValueError, OverflowError):
            when = parsedate_to_datetime(retry_after)  # Without a zone, an HTTP date is in UTC.
            self.pause_s = math.ceil(when.replace(tzinfo=when.tzinfo or dt.UTC).timestamp() - time.time())


def download(url: str, path: Path, known: Validators, settings: DownloadSettings) -> Validators | None:
    """Writes the feed to `path`. None if the server says that the known copy is still current."""
    key = os.environ.get(settings.key_env, "").strip()
    if settings.key_env and not (key and key.isascii() and key.isprintable()):
        raise InputError(f"download.key_env: the environment variable {settings.key_env} is not set to a usable key")
    log.info("Fetching %s", public_name(url))
    attempt = 0
    with _silenced(), _client(settings) as client:
        while True:
            try:
                return _attempt(client, _parsed(url), key, path, known, settings)
            except (httpx.InvalidURL, httpx.UnsupportedProtocol):
                raise InputError(f"{public_name(url)}: is not a usable URL, or redirects to none") from None
            except (httpx.RequestError, _PassingFailureError) as error:
                # The client's own words may quote the request, so only the kind of failure is told.
                cause = str(error) if isinstance(error, _PassingFailureError) else _in_words(error)
                if attempt == settings.retries:
                    raise InputError(f"{public_name(url)}: {cause} ({attempt + 1} attempts)") from None
                pause_s = min(max(settings.backoff_s * 2**attempt, getattr(error, "pause_s", 0)), LONGEST_PAUSE_S)
                log.info("The download failed: %s; trying again in %g s", cause, pause_s)
                time.sleep(pause_s)
                attempt += 1


def _client(settings: DownloadSettings) -> httpx.Client:
    try:
        return httpx.Client(timeout=settings.timeout_s, headers={"User-Agent": f"syncline/{VERSION}"})
    except OSError as error:
        raise InputError(
            f"the certificates that SSL_CERT_FILE or SSL_CERT_DIR name cannot be read: {error.strerror}"
        ) from None
    except (ImportError, ValueError, httpx.InvalidURL):  # Their words may quote the proxy's password.
        raise InputError(
            "the proxy in HTTPS_PROXY, HTTP_PROXY or ALL_PROXY cannot be used; name an http or https one"
        ) from None


def _parsed(url: str) -> httpx.URL:
    """A password is often pasted as it is, with a slash or a hash in it."""
    password = re.compile(r"^(\w+://[^/?#@:]*:)(?!\d+[/?#])(.*)(?=@[^@]*$)")
    return httpx.URL(password.sub(lambda match: match[1] + quote(match[2], safe="%"), url))


def _is_home(url: httpx.URL, home: httpx.URL) -> bool:
    is_upgrade = (home.scheme, url.scheme, home.port, url.port) == ("http", "https", None, None)
    return url.host == home.host and (is_upgrade or (url.scheme, url.port) == (home.scheme, home.port))


def _attempt(
    client: httpx.Client, home: httpx.URL, key: str, path: Path, known: Validators, settings: DownloadSettings
) -> Validators | None:
    url = home
    for _ in range(MOST_REDIRECTS + 1):
        url, headers = _with_key(url, home, key, settings)
        address_sha256 = hashlib.sha256(str(url.copy_remove_param(settings.key_parameter)).encode()).hexdigest()
        conditions = _conditions(known) if address_sha256 == known.address_sha256 else []
        with client.stream("GET", url, headers=[*conditions, *httpx.Headers(headers).raw]) as response:
            status = f"the server answered {response.status_code} {httpx.codes.get_reason_phrase(response.status_code)}"
            if response.has_redirect_location:
                url = url.join(response.headers["Location"])
                url = url.copy_with(userinfo=home.userinfo) if _is_home(url, home) and not url.userinfo else url
            elif response.status_code == httpx.codes.NOT_MODIFIED and conditions:
                return None
            elif response.status_code in _PASSING_STATUSES:
                raise _PassingFailureError(status, response.headers.get("Retry-After", ""))
            elif response.status_code != httpx.codes.OK:
                raise InputError(f"{public_name(str(home))}: {status}")
            else:
                _save(response, path, public_name(str(home)), settings)
                response.headers.encoding = "latin-1"  # So that the same bytes go back.
                return Validators(response.headers.get("ETag"), response.headers.get("Last-Modified"), address_sha256)
    raise InputError(f"{public_name(str(home))}: redirects more than {MOST_REDIRECTS} times")


def _conditions(known: Validators) -> list[tuple[bytes, bytes]]:
    pairs = ((b"If-None-Match", known.etag), (b"If-Modified-Since", known.last_modified))
    return [(name, text.encode("latin-1", "replace")) for name, text in pairs if text]


def _with_key(
    url: httpx.URL, home: httpx.URL, key: str, settings: DownloadSettings
) -> tuple[httpx.URL, dict[str, str]]:
    if not key:
        return url, {}
    if not _is_home(url, home):
        # A server may copy the query into its redirect.
        kept = [(name, text) for name, text in url.params.multi_items() if key not in text]
        return (url if len(kept) == len(url.params.multi_items()) else url.copy_with(params=kept)), {}
    if settings.key_parameter:
        return url.copy_set_param(settings.key_parameter, key), {}
    return url, {settings.key_header: key}


def _save(response: httpx.Response, path: Path, name: str, settings: DownloadSettings) -> None:
    most_bytes = settings.max_mb * 1e6
    deadline = time.monotonic() + settings.deadline_s
    announced = int(response.headers.get("Content-Length", "0").split(",")[0])
    with path.open("w+b") as file:
        for chunk in response.iter_bytes():
            if max(announced, file.tell() + len(chunk)) > most_bytes:
                raise InputError(
                    f"{name}: is larger than {settings.max_mb:g} MB; raise download.max_mb if that is right"
                )
            if time.monotonic() > deadline:
                raise _PassingFailureError(f"the download took more than {settings.deadline_s:g} s")
            file.write(chunk)
        file.seek(0)
        if file.read(2) != b"PK":
            raise InputError(f"{name}: the server sent something other than a zip file, such as an error page")
    if not zipfile.is_zipfile(path):
        raise _PassingFailureError("the zip file is cut off")


def _in_words(error: httpx.RequestError) -> str:
    if isinstance(error, httpx.TimeoutException):
        return "the server did not answer in time"
    if isinstance(error, httpx.ConnectError):
        return f"no connection could be made ({error})"
    return f"the download was cut off ({type(error).__name__})"


@contextmanager
def _silenced() -> Iterator[None]:
    """httpx logs every URL in full, and the layer below it the headers of redirects."""
    loggers = [logging.getLogger(name) for name in ("httpx", "httpcore")]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.WARNING)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)
