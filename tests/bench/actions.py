"""Each everyday action, on databases of several sizes."""

import subprocess

from tests.bench.measuring import BARE, measure, serving, timed
from tests.support import jwts, syaos
from tests.support.client import Login

SENTENCE = "are we still meeting at the station later or should I bring the notes tomorrow "


def workload(chat, runs):
    ryo, alice, _ = chat.users("ryo", "alice", "bob")
    carol = Login("carol", jwts.signed(username="carol"))
    chat.signInWithJwt(carol.token)
    public = [chat.public(ryo, f"room {n}") for n in range(10)]
    private, group = chat.private(alice, "ryo"), chat.group(alice, ryo, chat.user("dave"))
    ephemeral, seat, _ = chat.ephemeral()
    for room in (public[0], private, group):  # full, so that each send also trims
        for n in range(100):
            chat.db.delete(f"rl:pace:{room}:ryo")
            chat.say(ryo, room, f"{SENTENCE}{n}")
    busy = chat.private(ryo, "bob", "carol")
    own = [chat.say(ryo, busy, f"{SENTENCE}{n}")["message"]["id"] for n in range(runs + 2)]
    spare = [chat.calm() or chat.device(alice) for _ in range(runs + 1)]
    at = {"roomId": busy, "messageId": own[-1]}

    def say(login, room, api, length=1):
        def send(n):
            fields = {
                "roomId": room,
                "username": login.name,
                "content": f"{SENTENCE * length}{n}",
                "clientId": f"{api} {n}",
            }
            return chat.call("sendMessage", login, fields, query={"api": api})

        return send

    return {
        "`sendMessage`, public": say(alice, public[0], 1),
        "`sendMessage`, public, `api=2`": say(alice, public[0], 2),
        "`sendMessage`, public, `api=2`, JWT": say(carol, public[0], 2),
        "`sendMessage`, private": say(alice, private, 1, 12),
        "`sendMessage`, private, `api=2`": say(alice, private, 2, 12),
        "`sendMessage`, group, `api=2`": say(alice, group, 2),
        "`sendEphemeralMessage`": lambda n: chat.sendEphemeralMessage(
            seat, roomId=ephemeral, content=SENTENCE
        ),
        "`getMessages`": lambda n: chat.getMessages(roomId=private),
        "`getMessages`, `api=2`": lambda n: chat.getMessages(ryo, roomId=busy, api=2),
        "`getMessages`, `api=2`, JWT": lambda n: chat.getMessages(carol, roomId=busy, api=2),
        "`getBulkMessages`, 10 rooms": lambda n: chat.getBulkMessages(roomIds=",".join(public)),
        "`syncRoom`, nothing new": lambda n: chat.syncRoom(ryo, roomId=busy, since=len(own)),
        "`syncRoom`, 5 behind": lambda n: chat.syncRoom(ryo, roomId=busy, since=len(own) - 5),
        "`syncRoom`, reset": lambda n: chat.syncRoom(ryo, roomId=busy),
        "`markRead`": lambda n: chat.markRead(carol, roomId=busy, seq=n + 1),
        "`setTyping`": lambda n: chat.setTyping(alice, roomId=private, typing=True),
        "`editMessage`": lambda n: chat.editMessage(ryo, **at, content=f"{SENTENCE}{n}"),
        "`setReaction`": lambda n: chat.setReaction(ryo, **at, emoji="👍", on=n % 2 == 0),
        "`unsendMessage`": lambda n: chat.unsendMessage(ryo, roomId=busy, messageId=own[n]),
        "`getRooms`, 11 rooms": lambda n: chat.getRooms(username="alice"),
        "`getInbox`, 12 rooms": lambda n: chat.getInbox(alice),
        "`getInbox`, one row": lambda n: chat.getInbox(alice, roomIds=private),
        "`checkInbox`, with an open room": lambda n: chat.checkInbox(alice, roomIds=private),
        "`createRoom`, `distinct`, found": lambda n: chat.createRoom(
            alice, type="private", members=["ryo"], distinct=True
        ),
        "`switchRoom`": lambda n: chat.switchRoom(
            username="alice", previousRoomId=public[n % 2], nextRoomId=public[1 - n % 2]
        ),
        "`getUsers`": lambda n: chat.getUsers(search="lic"),
        "`signInWithJwt`": lambda n: chat.signInWithJwt(carol.token),
        "`logoutCurrent`": lambda n: chat.logoutCurrent(spare[n]),
        "`blockUser`": lambda n: chat.blockUser(alice, user="bob", blocked=n % 2 == 0),
        "`getBlocked`": lambda n: chat.getBlocked(alice),
        "`barMember`": lambda n: chat.barMember(alice, roomId=group, user="bob", barred=n % 2 == 0),
        "`banUser`": lambda n: chat.banUser(ryo, user="bob", banned=True),
        "`health`": lambda n: chat.health(),
    }


def megabytes(process):
    return int(subprocess.check_output(["ps", "-o", "rss=", "-p", str(process.pid)])) * 1024 / 1e6


def first_answer(chat, action, **query):
    """Until the index is built, which can take more than one request."""
    calls, total, requests, status = 0, 0, 0, 503
    while status == 503:
        ms, answer = timed(chat.call, action, None, query)
        calls, total, requests, status = (
            calls + answer.calls["redis"],
            total + ms,
            requests + 1,
            answer.status,
        )
    return f"first {action}: {status} after {total / 1000:.1f} s, {calls} calls, {requests} request(s)"


def at_size(stack, environ, users, options):
    stack.reset()
    with serving(stack, environ) as (chat, process), serving(stack, environ, BARE) as (bare, _):
        actions = workload(chat, options.runs)
        syaos.populate(stack.db, users)
        stack.delay, stack.largest_transfer = options.delay_ms / 1000, 0
        print(
            f"\n{users:,} users",
            first_answer(chat, "getRooms"),
            first_answer(chat, "getUsers", search="lic"),
            sep="\n",
        )
        print(f"largest Redis request or reply in those: {stack.largest_transfer / 1e6:.2f} MB")
        results = {
            name: chat.calm() or measure(chat, bare, call, options.runs) for name, call in actions.items()
        }
        warm, asker = megabytes(process), chat.user("asker")
        assert chat.generateRyoReply(asker, roomId=chat.room_ids()[0], prompt="hi").status == 201
        print(f"memory: {warm:.0f} MB, and {megabytes(process):.0f} MB once Ryo has answered")
        return results


def run(stack, environ, options):
    sizes = [at_size(stack, environ, users, options) for users in options.users]
    print("\n| Action |", *(f"Calls, {users:,} users | Billed | ms |" for users in options.users))
    for name in sizes[0]:
        print(f"| {name} | {' | '.join(f'{size[name].counts} | {size[name]}' for size in sizes)} |")
