"""Writes FILE.links.csv, with a personal link for each imported person who has no password yet."""

import csv
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from lib.cli.moving.api import Api, Refused
from lib.cli.moving.tally import Tally
from lib.store.people import invites

DAYS = 30
_NEEDS_NO_LINK = {
    "has_password": "people who have a password, and need no link",
    "forbidden": "people who are banned here, and get no link",
}


class Person(NamedTuple):
    name: str
    email: str
    username: str


def write(api: Api, people: Sequence[Person], path: Path, tally: Tally) -> None:
    """A new link ends the one before it, which may have been mailed. So a link that is still good is kept."""
    live = {each.get("user"): each for page in api.pages("listInvites") for each in page["invites"]}
    earlier = re.findall(r"#invite=([\w-]+)", path.read_text("latin-1")) if path.exists() else []
    codes = {invites.id_of(code): code for code in earlier}
    kept = {name: codes[invite["id"]] for name, invite in live.items() if invite["id"] in codes}

    def row(person: Person, code: str) -> list[str]:
        return [*map(_as_text, person), f"{api.public_url}/#invite={code}"]

    part = path.with_name(f".{path.name}.part")
    part.unlink(missing_ok=True)
    # Without the byte-order mark, Excel garbles each name that has an accent.
    with open(part, "x", encoding="utf-8-sig", newline="", buffering=1, opener=_for_owner_only) as file:
        rows = csv.writer(file)
        rows.writerow([*Person._fields, "link"])
        rows.writerows(row(person, kept[person.username]) for person in people if person.username in kept)
        part.replace(path)  # From here on each row is saved as it is made, so a kill loses no link.
        for person in people:
            if person.username in kept:
                tally.did("personal links")
            elif live.get(person.username, {}).get("by"):
                tally.changed("people who keep the link that an admin gave them")
            elif code := _new_code(api, person, tally):
                rows.writerow(row(person, code))
                tally.did("personal links")
                tally.changed(
                    "earlier links that were not in the file, and have ended", person.username in live
                )
    print(f"Send each person their own link from {path}. It is good for {DAYS} days.")


def _new_code(api: Api, person: Person, tally: Tally) -> str | None:
    try:
        return str(api.post("createInvite", user=person.username, days=DAYS, importing=True)["code"])
    except Refused as refusal:
        if refusal.code in _NEEDS_NO_LINK:
            tally.changed(_NEEDS_NO_LINK[refusal.code])
        else:
            tally.failed(str(refusal), which=person.username)
        return None


def _as_text(cell: str) -> str:
    """A spreadsheet would run a cell that starts like a formula. Some also start a cell at each semicolon."""
    return re.sub(r"(^|(?<=[;\t]))(?=[\s\"]*[-=+@])", "'", cell)


def _for_owner_only(path: str, flags: int) -> int:
    return os.open(path, flags, 0o600)
