"""Works out an attachment's name and type, and where its file is: at a URL, or beside the import file."""

import mimetypes
import os
import re
import unicodedata
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from urllib.parse import unquote

from lib.base import text
from lib.base.errors import ApiError
from lib.base.fields import MAX_FILE_NAME, Visible
from lib.base.text import Json
from lib.cli.moving import stream
from lib.cli.moving.item_fields import BadItem, text_in
from lib.cli.moving.tally import Tally
from lib.messages.files import MEDIA_TYPE

LONGEST_PATH = 1000


class Attachments:
    def __init__(self, folder: Path, tally: Tally) -> None:
        self._folder, self._tally = folder, tally
        self._names_in = lru_cache(16)(_by_folded_name)

    def file_of(self, item: Json) -> Json | None:
        source = text_in(item, "asset_url") or text_in(item, "image_url") or text_in(item, "thumb_url")
        if not source or item.get("og_scrape_url"):
            self._tally.changed("attachments that are link previews, or have no file")
            return None
        if re.match(r"(?i)https?://", source):
            file: Json = {"url": source, "link": text_in(item, stream.LINK) or source}
            own_name = unquote(re.split("[?#]", source)[0].rpartition("/")[2])
        else:
            path, own_name = self._beside(source)
            file = {"path": str(path)}
        name = self._name(text_in(item, "title"), own_name)
        kinds = text_in(item, "mime_type"), _type_by_name(own_name), _type_by_name(name)
        numbers = {"width": "original_width", "height": "original_height", "size": "file_size"}
        file |= {ours: n for ours, theirs in numbers.items() if type(n := item.get(theirs)) is int and n > 0}
        is_media = item.get("type") in ("image", "video", "audio", "voiceRecording")
        return file | {"name": name, "type": next(filter(is_type, kinds), ""), "isMedia": is_media}

    def _name(self, *choices: str) -> str:
        for choice in filter(None, choices):
            try:
                return Visible(MAX_FILE_NAME).check(choice, "each")
            except ApiError as error:
                self._tally.changed(f"files' names, since {error.text}")
        return "file"

    def _beside(self, source: str) -> tuple[Path, str]:
        """Returns the real path, and the name as the import spells it. It may be written as in a URL."""
        shown = text.to_json(source[:200])
        for spelling in (source, unquote(source)):
            parts = Path(spelling.replace("\\", "/").replace("\0", "")[:LONGEST_PATH]).parts
            path = Path(os.path.realpath(self._on_disk(parts)))
            if not path.is_relative_to(self._folder):
                raise BadItem(f"attachments has a path outside the file's folder: {shown}")
            if os.access(path, os.R_OK) and path.is_file():
                return path, parts[-1]
        raise BadItem(f"attachments has a path where there is no file to read: {shown}")

    def _on_disk(self, parts: tuple[str, ...]) -> Path:
        """Macs and Windows take a name in any case, and Macs store its accents in a form of their own."""
        path = self._folder
        for part in parts:
            alike = [] if os.path.lexists(path / part) else self._names_in(path).get(_folded(part), [])
            same_case = [name for name in alike if _composed(name) == _composed(part)]
            path /= found[0] if len(found := same_case or alike) == 1 else part
        return path


def is_type(given: str) -> bool:
    with suppress(ApiError):
        return bool(MEDIA_TYPE.check(given, "type"))
    return False


def _type_by_name(name: str) -> str:
    """`guess_type` takes a URL, in which a name's # or ? would mean something else."""
    return mimetypes.guess_type(f"file{Path(name).suffix}", strict=False)[0] or ""


def _by_folded_name(folder: Path) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    with suppress(OSError):
        for path in folder.iterdir():
            found.setdefault(_folded(path.name), []).append(path.name)
    return found


def _composed(name: str) -> str:
    return unicodedata.normalize("NFC", name)


def _folded(name: str) -> str:
    return _composed(name).casefold()
