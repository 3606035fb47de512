"""Which of this process's sockets listen to which channel, and who may."""

import hmac
import re
import time
from collections.abc import Callable, Sequence
from typing import Protocol

from websockets.frames import Frame, Opcode

from lib.base import shapes
from lib.base.text import to_json

CHANNEL = re.compile(r"[A-Za-z0-9_\-=@,.;]{1,164}")
# After these close codes pusher-js connects again: in a second or more, and at once.
COME_BACK_LATER, COME_BACK_NOW = 4100, 4200
MOST_ENDINGS = 10_000


class Listener(Protocol):
    id: str
    opened_at: float
    channels: set[str]

    def write(self, frame: bytes) -> None: ...

    def close(self, code: int) -> None: ...


def frame_of(event: str, data: object, channel: str = "") -> bytes:
    message = {"event": event, "data": data} | ({"channel": channel} if channel else {})
    return Frame(Opcode.TEXT, to_json(message).encode()).serialize(mask=False)


class Hub:
    """Use it only from the event loop's thread."""

    def __init__(self, key: str, secrets: Sequence[str]) -> None:
        self.key = key
        self.sockets: set[Listener] = set()
        self.is_fed = True  # While this is false, sockets would miss events and are turned away.
        self.note_count: Callable[[int], object] = lambda count: None
        self._secrets = [secret.encode() for secret in secrets]
        self._listeners: dict[str, set[Listener]] = {}
        self._ended_at: dict[str, float] = {}
        self._forgotten_endings_at = 0.0

    def listeners(self, channel: str) -> int:
        return len(self._listeners.get(channel, ()))

    def deliver(self, channel: str, name: str, data: str) -> None:
        if listeners := [*self._listeners.get(channel, ())]:
            frame = frame_of(name, data, channel)
            for socket in listeners:
                socket.write(frame)
        if name in (shapes.SESSION_ENDED.name, shapes.SIGN_AGAIN.name):
            self._note_ending(channel)
            for socket in listeners:
                socket.close(COME_BACK_NOW)

    def close_all(self, code: int) -> None:
        for socket in [*self.sockets]:
            socket.close(code)

    def may_subscribe(self, socket: Listener, channel: str, auth: str) -> bool:
        if not CHANNEL.fullmatch(channel) or channel.startswith("presence-"):
            return False
        key, _, signature = auth.partition(":")
        is_signed = key == self.key and self.is_signed(f"{socket.id}:{channel}", signature)
        return is_signed or not channel.startswith("private-")

    def may_have_old_signature(self, socket: Listener, channel: str) -> bool:
        """Says whether it was open when this channel's session ended, and so may be of that session."""
        ended_at = self._ended_at.get(channel, self._forgotten_endings_at)
        return channel.startswith("private-") and socket.opened_at < ended_at

    def is_signed(self, text: str, signature: str) -> bool:
        expected = (hmac.new(secret, text.encode(), "sha256").hexdigest() for secret in self._secrets)
        return signature.isascii() and any(hmac.compare_digest(each, signature) for each in expected)

    def subscribe(self, socket: Listener, channel: str) -> None:
        socket.channels.add(channel)
        self._listeners.setdefault(channel, set()).add(socket)

    def unsubscribe(self, socket: Listener, channel: str) -> None:
        if channel in socket.channels:
            socket.channels.remove(channel)
            self._listeners[channel].remove(socket)
            if not self._listeners[channel]:
                del self._listeners[channel]

    def add(self, socket: Listener) -> None:
        self.sockets.add(socket)
        self.note_count(len(self.sockets))

    def remove(self, socket: Listener) -> None:
        self.sockets.discard(socket)
        self.note_count(len(self.sockets))
        for channel in [*socket.channels]:
            self.unsubscribe(socket, channel)

    def _note_ending(self, channel: str) -> None:
        self._ended_at.pop(channel, None)
        self._ended_at[channel] = time.monotonic()
        if len(self._ended_at) > MOST_ENDINGS:
            self._forgotten_endings_at = self._ended_at.pop(next(iter(self._ended_at)))
