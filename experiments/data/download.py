"""Copies one file from a URL or a folder, with bounded retries."""

import shutil
import time
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pooch
import requests
from urllib3.exceptions import ConnectTimeoutError, ProxyError

_ATTEMPTS = 3
_PAUSE_SECONDS = 0.3
_CONNECT_SECONDS, _READ_SECONDS = 4, 15


class UnavailableError(Exception):
    """This source did not give the file."""


def _never_connected(error: requests.RequestException) -> bool:
    # urllib3 derives its errors for a refused connection and an unknown name from ConnectTimeoutError.
    reason = getattr(error.args[0], "reason", None) if error.args else None
    return isinstance(reason, ConnectTimeoutError | ProxyError)


def _describe(error: requests.RequestException) -> str:
    if isinstance(error, requests.HTTPError):
        return f"HTTP {error.response.status_code}"
    if isinstance(error, requests.exceptions.SSLError):
        return "a TLS error"
    return "the transfer broke off"


class Downloader:
    """Remembers the hosts that did not answer, so that each costs one wait."""

    def __init__(self) -> None:
        self._silent_hosts: set[str] = set()

    def copy(self, source: str, target: Path) -> None:
        address = urlsplit(source)
        if address.scheme in ("http", "https"):
            self._download(source, address.netloc.rpartition("@")[2], target)
            return
        path = Path(url2pathname(address.path) if address.scheme == "file" else source).expanduser()
        try:
            shutil.copyfile(path, target)
        except OSError as error:
            raise UnavailableError("not there" if not path.exists() else str(error.strerror)) from error

    def _download(self, url: str, host: str, target: Path) -> None:
        fetch = pooch.HTTPDownloader(timeout=(_CONNECT_SECONDS, _READ_SECONDS))
        for attempt in range(1, _ATTEMPTS + 1):
            if host in self._silent_hosts:
                break
            try:
                fetch(url, str(target), None)
                return
            except requests.RequestException as error:
                status = 0 if error.response is None else error.response.status_code
                if _never_connected(error) or isinstance(error, requests.Timeout):
                    self._silent_hosts.add(host)
                elif attempt == _ATTEMPTS or (400 <= status < 500 and status not in (408, 429)):
                    raise UnavailableError(_describe(error)) from error
                else:
                    time.sleep(_PAUSE_SECONDS * attempt)
        raise UnavailableError(f"no answer from {host}")
