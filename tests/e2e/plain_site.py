"""A site in plain HTML that has one <chat-room>."""

import shutil
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlencode

from tests.e2e.browsing import hosting
from tests.support.processes import ROOT


@contextmanager
def plain_site(folder):
    """Yields a function that gives the address of a room for one of the app's users."""
    shutil.copytree(Path(__file__).with_name("plain"), folder)
    (folder / "public").symlink_to(ROOT / "public")
    with hosting(folder) as url:

        def address(chat, login, room):
            query = {"url": chat.http.base_url.join("/api/chat-rooms"), "jwt": login.token, "room": room}
            return f"{url}/?{urlencode(query)}"

        yield address
