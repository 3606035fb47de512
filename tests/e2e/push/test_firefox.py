"""The whole path, from `serve` under a path to a tap, with Firefox's own subscribing and decrypting."""

import subprocess
from pathlib import Path

from tests.e2e.browsing import needed
from tests.e2e.push.device import tap
from tests.e2e.push.mozilla import running_mozilla
from tests.support.client import PASSWORD
from tests.support.processes import running
from tests.support.push_service import CONTACT
from tests.support.served import Served


def test_a_message_becomes_a_notification_and_a_tap_opens_its_room(tmp_path, screen):
    with running_mozilla() as service:
        settings = {
            "CHAT_PUSH_CONTACT": CONTACT,
            "CHAT_PUSH_HOSTS": service.url[7:],
            "CHAT_PUSH_SECONDS": "0",
        }
        served = Served(tmp_path, "--workers=1", CHAT_PRESET="community", **settings)
        url = f"{served.url}/chat/"
        served.command += ["--url", url]
        driver = Path(__file__).with_name("firefox-push.js")
        command = ["node", driver, needed("firefox-esr"), service.socket_url, url, PASSWORD]
        with served:
            served.chat.createUser(username="bob", password=PASSWORD)
            alice = served.chat.own("alice", username="alice")
            room = served.chat.private(alice, "bob")
            with running(command, env=screen, stdout=subprocess.PIPE, text=True) as firefox:
                said = map(str.strip, firefox.stdout)
                assert (next(said), len(service.channels)) == ("Notify me on this device", 1)
                served.chat.say(alice, room, "Tom & Jerry 🐭")
                assert next(said) == "alice: Tom & Jerry 🐭"
                tap(screen, 1750, 45)
                assert [*said] == ["Tom & Jerry 🐭", "null"]
                assert not service.channels
