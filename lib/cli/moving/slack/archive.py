"""Reads the files of Slack's export where they are: in the zip, or in the folder that it was unzipped to."""

import json
import os
import re
import unicodedata
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path, PurePosixPath

from lib.base.text import Json, to_json
from lib.cli.moving.item_fields import BadItem
from lib.server.errors import CommandError

MOST_MB = 100
USER_LISTS = ("users.json", "org_users.json")
# The more private lists come first, so that a folder which two of them name goes to the more private.
CONVERSATION_LISTS = ("dms.json", "mpims.json", "groups.json", "channels.json")

_DAY = re.compile(r"\d{4}-\d\d-\d\d\.json")
_ADDED_BY_A_COMPUTER = re.compile(r"(^|/)(__MACOSX/|\.[^./]|Thumbs\.db$|desktop\.ini$)")


class Archive:
    """Sorts an export's files by their names. The export may lie in any folder of the zip."""

    def __init__(self, sizes: Iterable[tuple[str, int]], read: Callable[[str], bytes]) -> None:
        self._read = read
        self.lists: dict[str, list[str]] = {name: [] for name in (*USER_LISTS, *CONVERSATION_LISTS)}
        self._days: dict[str, list[str]] = defaultdict(list)
        self.other_count = 0
        for name, size in sizes:
            path = name.replace("\\", "/")
            if ".." in path.split("/"):
                raise BadItem("a name in an export must not have .. in it", to_json(name))
            if size > MOST_MB * 2**20:
                raise BadItem(f"it unpacks to over {MOST_MB} MB, the most that import reads", to_json(name))
            if path.endswith("/") or _ADDED_BY_A_COMPUTER.search(path):
                continue
            folder, _, file = path.rpartition("/")
            if file in self.lists:
                self.lists[file].append(name)
            elif _DAY.fullmatch(file):
                self._days[_spelled(folder)].append(name)
            else:
                self.other_count += 1

    @property
    def is_slacks(self) -> bool:
        return any(self.lists[name] for name in CONVERSATION_LISTS)

    def claim_days(self, listed_in: str, *folder_names: str) -> list[str]:
        """Returns the day files of a conversation's folder, which lies beside the list that names it."""
        parent = PurePosixPath(listed_in.replace("\\", "/")).parent
        folders = (_spelled(f"{parent}/{name}") for name in folder_names)
        return sorted(next((self._days.pop(each) for each in folders if each in self._days), []))

    def unclaimed(self) -> list[str]:
        return sorted(folder.rpartition("/")[2] for folder in self._days)

    def all_days(self) -> list[str]:
        return sorted(name for names in self._days.values() for name in names)

    def objects(self, name: str) -> list[Json]:
        try:
            found = json.loads(self._read(name))
        except UnicodeError:
            raise BadItem("it is not UTF-8. Download the export again.", name) from None
        except (ValueError, RecursionError):
            raise BadItem("it is not JSON, or is cut off", name) from None
        except (zipfile.BadZipFile, zlib.error, EOFError):
            raise BadItem("the zip is damaged. Download the export again.", name) from None
        if not (isinstance(found, list) and all(isinstance(each, dict) for each in found)):
            raise BadItem("it must be a list of objects", name)
        return found


def is_zip(path: Path) -> bool:
    """Only a regular file is looked at, since reading the start of a pipe would use it up."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(2) == b"PK"


@contextmanager
def opened(path: Path) -> Iterator[Archive]:
    if path.is_dir():
        yield Archive(_sizes_in(path), lambda name: (path / name).read_bytes())
        return
    try:
        zipped = zipfile.ZipFile(path)
    except (zipfile.BadZipFile, UnicodeError, NotImplementedError):
        raise CommandError(f"{path} is a zip that is damaged or cut off. Download it again.") from None
    with zipped:
        sizes = ((each.filename, each.file_size) for each in zipped.infolist())
        yield Archive(sizes, lambda name: _unpacked(zipped, zipped.getinfo(name)))


def _sizes_in(root: Path) -> Iterator[tuple[str, int]]:
    """A folder may hold large files of its own beside the export's, and those are never read."""
    for folder, _, names in os.walk(root, onerror=_raise):
        for path in (Path(folder, name) for name in names):
            yield str(path.relative_to(root)), path.stat().st_size if path.suffix == ".json" else 0


def _raise(error: OSError) -> None:
    raise error


def _unpacked(zipped: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    """A member's stated size may be a lie. With these two methods, zipfile unpacks only what is asked for."""
    is_encrypted = member.flag_bits & 1
    if is_encrypted or member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        advice = "it has a password or an unusual compression. Unzip the export, and import the folder."
        raise BadItem(advice, member.filename)
    with zipped.open(member) as file:
        return file.read(member.file_size + 1)


@lru_cache(1000)
def _spelled(folder: str) -> str:
    """Gives each way to save a folder's name one spelling.

    Slack writes names in UTF-8 without saying so in the zip, so they are read as code page 437.
    """
    parts = []
    for part in PurePosixPath(folder).parts:
        with suppress(UnicodeError):
            part = unicodedata.normalize("NFC", part).encode("cp437").decode()
        parts.append(unicodedata.normalize("NFC", part))
    return "/".join(parts)
