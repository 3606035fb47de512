"""Moves one attachment into the chat, from disk or from its URL, or out of the chat to disk."""

import os
import re
import tempfile
from pathlib import Path

import httpx

from lib.base import text
from lib.base.text import Json
from lib.cli.moving.api import Api, Refused
from lib.cli.moving.downloading import download
from lib.server.errors import CommandError


def upload(api: Api, room_id: str, file: Json, most_bytes: int) -> str:
    """Returns the upload's id."""
    if not most_bytes:
        raise Refused("files, since the server takes none until CHAT_S3_URL is set")
    with Path(file["path"]).open("rb") if "path" in file else tempfile.TemporaryFile() as content:
        kind = download(file, content, most_bytes) if "url" in file else file["type"]
        about = {name: file[name] for name in ("name", "width", "height") if name in file}
        made = api.post("createUpload", roomId=room_id, type=kind, size=content.seek(0, os.SEEK_END), **about)
        content.seek(0)
        try:
            api.http.put(made["url"], headers=made["headers"], content=content).raise_for_status()
        except httpx.HTTPStatusError as error:
            raise _not_stored(f"HTTP {error.response.status_code}") from None
        except httpx.HTTPError as error:
            raise _not_stored(type(error).__name__) from None
    return str(made["id"])


def _not_stored(cause: str) -> CommandError:
    """This error stops the import, since the next files would fail too."""
    return CommandError(f"the chat could not store a file ({cause}). Run this again to carry on.")


def saved_in(folder: Path) -> set[Path]:
    """Returns the files that an export has put there."""
    return {each for each in folder.glob("files/*") if re.fullmatch(r"[0-9a-f]{32}(\.\w{1,8})?", each.name)}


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
