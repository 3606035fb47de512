"""Fetches an attachment from its URL, and makes sure that what came is not a page in its place."""

import ipaddress
import re
import socket
import time
from typing import IO

import httpx

from lib.base.text import Json
from lib.cli.moving.api import Refused
from lib.cli.moving.attachments import is_type

WAITS = (0.25, 1)  # These seconds pass before each further try at a server that is busy or failing.
_TEXT_TYPE = re.compile(r"text/|application/(\S+\+)?(json|xml)\b")
_BINARY_TYPE = re.compile(r"image/|video/|audio/|application/(pdf|g?zip|msword|vnd\.(openxml|oasis))")
_PAGE = re.compile(rb"(?is)\W*?(<!--.*?-->\s*|<\?xml.*?>\s*)?<(!doctype html|html|head|body|script|meta)\b")
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x1a]")


def download(file: Json, into: IO[bytes], most_bytes: int) -> str:
    """Returns the file's type."""
    try:
        served_as = _fetch(file["url"], into, most_bytes)
    except (httpx.HTTPError, httpx.InvalidURL, UnicodeError) as error:
        raise Refused(f"files that could not be downloaded ({type(error).__name__})") from None
    size = into.tell()
    into.seek(0)
    if size != file.get("size") and _is_something_else(file, served_as.lower(), into.read(1024)):
        raise Refused("files whose URL gave a web page or an error text, such as a sign-in page")
    is_vague = (served_as.startswith("text/") and file["type"]) or served_as.endswith("octet-stream")
    return served_as if is_type(served_as) and not is_vague else str(file["type"])


def _fetch(url: str, into: IO[bytes], most_bytes: int) -> str:
    with httpx.Client(timeout=30, follow_redirects=True, event_hooks={"request": [_refuse_metadata]}) as http:
        for wait in (*WAITS, None):
            with http.stream("GET", url) as response:
                if response.status_code == 200:
                    for chunk in response.iter_bytes():
                        into.write(chunk)
                        if into.tell() > most_bytes:
                            raise Refused("files that are larger than the server's CHAT_FILE_MB")
                    return str(response.headers.get("content-type", "")).strip()
            if wait is None or not (response.is_server_error or response.status_code == 429):
                break
            time.sleep(wait)
    raise Refused(f"files that could not be downloaded (HTTP {response.status_code})")


def _is_something_else(file: Json, served_as: str, start: bytes) -> bool:
    """Says whether a page or an error came. Servers mislabel real files, so only text is doubted."""
    if _CONTROL.search(start) or start.startswith(b"%PDF"):
        return False
    wanted = file["type"].lower()
    if "html" in served_as or _PAGE.match(start):
        return "html" not in wanted or "size" in file
    if b"<svg" in start or not (_TEXT_TYPE.match(served_as) or start.lstrip().startswith((b"<", b"{"))):
        return False
    is_other_text = "size" in file and not served_as.startswith(wanted)
    return bool(file["isMedia"] or _BINARY_TYPE.match(wanted) or is_other_text)


def _refuse_metadata(request: httpx.Request) -> None:
    """Users wrote these URLs, and a cloud machine's credentials are at a link-local address."""
    try:
        found = socket.getaddrinfo(request.url.host, None)
    except socket.gaierror:  # A proxy may still know the name.
        return
    addresses = (ipaddress.ip_address(each[4][0]) for each in found)
    if any((getattr(each, "ipv4_mapped", None) or each).is_link_local for each in addresses):
        raise Refused("files whose URL is a link-local address")
