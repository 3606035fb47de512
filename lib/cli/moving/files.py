"""Moves one attachment into the chat, from disk or from its URL, or out of the chat to disk."""

import ipaddress
import os
import re
import socket
import tempfile
from pathlib import Path
from typing import IO

import httpx

from lib.base import text
from lib.base.text import Json
from lib.cli.moving.api import Api, Refused


def upload(api: Api, room_id: str, file: Json, most_bytes: int) -> str:
    """Returns the upload's id."""
    try:
        with Path(file["path"]).open("rb") if "path" in file else tempfile.TemporaryFile() as content:
            served_as = _download(file["url"], content, most_bytes) if "url" in file else ""
            kind, size = served_as or file["type"], content.seek(0, os.SEEK_END)
            about = {name: file[name] for name in ("name", "width", "height") if name in file}
            made = api.post("createUpload", roomId=room_id, type=kind, size=size, **about)
            content.seek(0)
            api.http.put(made["url"], headers=made["headers"], content=content).raise_for_status()
    except (httpx.HTTPError, httpx.InvalidURL, OSError, UnicodeError) as error:
        raise Refused(f"a file could not be fetched or stored ({type(error).__name__})") from None
    return str(made["id"])


def save(api: Api, file: Json, folder: Path) -> str:
    """Returns its path from the folder."""
    # Its name is the sender's own text, so of that only a plain extension goes into the path.
    extension = re.search(r"\.[A-Za-z0-9]{1,8}\Z", file["name"])
    path = f"files/{text.room_id(file['id'])}{extension[0] if extension else ''}"
    (folder / "files").mkdir(exist_ok=True)
    try:
        with api.http.stream("GET", file.get("url", "")) as response, (folder / path).open("wb") as out:
            out.writelines(response.raise_for_status().iter_bytes())
    except httpx.HTTPError:
        (folder / path).unlink(missing_ok=True)
        raise Refused("files that could not be downloaded") from None
    return path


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
