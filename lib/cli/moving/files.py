"""Moves one attachment into the chat: from beside the import file, or from its URL."""

import ipaddress
import socket
import tempfile
from pathlib import Path
from typing import IO

import httpx

from lib.base.text import Json
from lib.cli.moving.api import Api, Refused


def upload(api: Api, room_id: str, file: Json, most_bytes: int) -> str:
    """Returns the upload's id."""
    try:
        with Path(file["path"]).open("rb") if "path" in file else tempfile.TemporaryFile() as content:
            kind = (
                file["type"]
                if "path" in file
                else _download(file["url"], content, most_bytes) or file["type"]
            )
            about = {name: file[name] for name in ("name", "width", "height") if name in file}
            made = api.post("createUpload", roomId=room_id, type=kind, size=content.seek(0, 2), **about)
            content.seek(0)
            api.http.put(made["url"], headers=made["headers"], content=content).raise_for_status()
    except (httpx.HTTPError, httpx.InvalidURL, OSError, UnicodeError) as error:
        raise Refused(f"a file could not be fetched or stored ({type(error).__name__})") from None
    return str(made["id"])


def _download(url: str, into: IO[bytes], most_bytes: int) -> str:
    """Returns the file's type, if its server says."""
    with (
        httpx.Client(timeout=30, follow_redirects=True, event_hooks={"request": [_refuse_metadata]}) as http,
        http.stream("GET", url) as response,
    ):
        for chunk in response.raise_for_status().iter_bytes():
            into.write(chunk)
            if into.tell() > most_bytes:
                raise Refused("a file is larger than the server's CHAT_FILE_MB")
        kind = response.headers.get("content-type", "").strip()
        return "" if kind.endswith("octet-stream") else kind


def _refuse_metadata(request: httpx.Request) -> None:
    """Users wrote these URLs, and a cloud machine's credentials are at a link-local address."""
    try:
        found = socket.getaddrinfo(request.url.host, None)
    except socket.gaierror:  # a proxy may still know the name
        return
    addresses = (ipaddress.ip_address(each[4][0]) for each in found)
    if any((getattr(each, "ipv4_mapped", None) or each).is_link_local for each in addresses):
        raise Refused("a file's URL is a link-local address")
