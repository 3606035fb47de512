"""A socket with nothing to say, on a clock that the test moves."""

from types import SimpleNamespace
from unittest.mock import Mock

import pytest
from websockets.client import ClientProtocol
from websockets.uri import parse_uri

from lib.server import sockets
from lib.server.hub import Hub


@pytest.mark.parametrize("late", [0, 0.003, 5, 45])
@pytest.mark.parametrize("answers", [True, False])
def test_it_is_dropped_only_when_a_ping_goes_unanswered_however_late_the_checks_are(
    monkeypatch, late, answers
):
    loop, clock, peer = Mock(), SimpleNamespace(now=0), ClientProtocol(parse_uri("ws://chat/app/key"))
    monkeypatch.setattr(sockets, "time", SimpleNamespace(monotonic=lambda: clock.now))
    monkeypatch.setattr(sockets, "asyncio", Mock(get_running_loop=lambda: loop))
    socket = sockets.PusherSocket(Hub("key", []), SimpleNamespace(connections=set()))
    socket.connection_made(Mock(write=peer.receive_data, is_closing=bool, get_write_buffer_size=int))
    peer.send_request(peer.connect())
    for turn in range(10):
        seconds, check = loop.call_later.call_args.args
        due, clock.now = clock.now + seconds + late, clock.now + 0.004
        for data in peer.data_to_send() if answers or not turn else ():
            socket.data_received(data)
        clock.now = due
        if not peer.close_rcvd:
            check()
    heard = [
        frame.opcode.name for frame in peer.events_received()[2:]
    ]  # after the handshake and the greeting
    if answers:
        assert set(heard) == {"PING"}
    else:
        assert (heard, peer.close_rcvd.code) == (["PING", "CLOSE"], sockets.NO_PONG)
