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

WAITS = (0.25, 1)  # before each further try, while its server is busy or failing
_TEXT_TYPE = re.compile(
    r"(?i)text/|application/(\S+\+)?(json|xml|javascript|x?-?yaml|x-sh|rtf|sql)\b|image/svg"
)
_PAGE = re.compile(rb"(?is)\W*?(<!--.*?-->\s*|<\?xml.*?>\s*)?<(!doctype html|html|head|body|script|meta)\b")
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x1a]")


def download(file: Json, into: IO[bytes], most_bytes: int) -> str:
    """Returns the file's type."""
    try:
        served_as = _fetch(file["url"], into, most_bytes)
    except (httpx.HTTPError, httpx.InvalidURL, UnicodeError) as error:
        raise Refused(f"files that could not be downloaded ({type(error).__name__})") from None
    size, _ = into.tell(), into.seek(0)
    if _is_in_its_place(file, served_as, into.read(1024), size):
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


def _is_in_its_place(file: Json, served_as: str, start: bytes, size: int) -> bool:
    """Servers mislabel real files too, so only what reads as text is doubted."""
    if _CONTROL.search(start) or start.startswith(b"%PDF") or size == file.get("size"):
        return False
    wants_text = _TEXT_TYPE.match(file["type"]) or not (file["type"] or file["isMedia"])
    if "html" in served_as.lower() or _PAGE.match(start):
        return "html" not in file["type"] or "size" in file
    is_text = _TEXT_TYPE.match(served_as) or start.lstrip().startswith((b"<", b"{"))
    return bool(is_text) and not wants_text and "svg" not in served_as


def _refuse_metadata(request: httpx.Request) -> None:
    """Users wrote these URLs, and a cloud machine's credentials are at a link-local address."""
    try:
        found = socket.getaddrinfo(request.url.host, None)
    except socket.gaierror:  # a proxy may still know the name
        return
    addresses = (ipaddress.ip_address(each[4][0]) for each in found)
    if any((getattr(each, "ipv4_mapped", None) or each).is_link_local for each in addresses):
        raise Refused("files whose URL is a link-local address")
