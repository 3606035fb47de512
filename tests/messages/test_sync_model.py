"""Random changes in every kind of room, heard by clients that lose, repeat and reorder events."""

from dataclasses import dataclass, field

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, rule, run_state_machine_as_test

from tests.support import syaos
from tests.support.follower import CHANGES, Follower
from tests.support.invariants import check_database

NAMES, KINDS = ["ryo", "alice", "bob"], ["public", "private", "group", "channel"]
HISTORY, GROUP_SECONDS = 4, 100_000
names, kinds, picks = st.sampled_from(NAMES), st.sampled_from(KINDS), st.integers(0, 5)


@dataclass
class Room:
    id: str
    marks: dict
    version: int = 0
    messages: list = field(default_factory=list)  # newest first: id, author, content, seq, time, reactions

    def advance(self):
        self.version += 1
        return self.version


class Versions(RuleBasedStateMachine):
    def __init__(self, chat):
        super().__init__()
        chat.stack.reset()
        chat.stop_clock()
        self.chat, self.logins = chat, dict(zip(NAMES, chat.users(*NAMES), strict=True))
        ryo, alice, bob = self.logins.values()
        self.rooms = {
            "public": Room(chat.public(ryo), {}),
            "private": Room(chat.private(ryo, "alice", "bob"), dict.fromkeys(NAMES, 0)),
            "group": Room(chat.group(ryo, alice, bob), dict.fromkeys(NAMES, 0)),
            "channel": Room(chat.channel(ryo, alice, bob), dict.fromkeys(NAMES, 0)),
        }
        syaos.fill(chat.db, self.rooms["private"].id, 3)
        self.rooms["private"].messages = [self.modelled(f"m{n}", "alice", str(n), 0) for n in (2, 1, 0)]
        self.followers = {(name, kind): self.follower(name, kind) for name in NAMES for kind in KINDS}
        self.in_flight, self.count = {place: [] for place in self.followers}, 0

    def follower(self, name, kind):
        return Follower(
            lambda query: self.chat.syncRoom(self.logins[name], roomId=self.rooms[kind].id, **query), HISTORY
        )

    def modelled(self, message_id, author, content, seq):
        return {
            "id": message_id,
            "author": author,
            "content": content,
            "seq": seq,
            "time": self.chat.clock(),
            "likes": [],
            "pinned": False,
        }

    def held(self, kind):
        cutoff = self.chat.clock() - GROUP_SECONDS if kind == "group" else 0
        return [message for message in self.rooms[kind].messages if message["time"] > cutoff]

    def act(self, action, who, kind, **fields):
        self.chat.calm()
        answer = self.chat.call(action, self.logins[who], {"roomId": self.rooms[kind].id, **fields})
        assert answer.status < 300, answer
        for name in NAMES:
            self.in_flight[name, kind] += [event[1:] for event in answer.events[:1] if event[1] in CHANGES]
        return answer

    def pick(self, kind, number):
        held = self.held(kind)
        return held[number % len(held)] if held else None

    def words(self):
        self.count += 1
        return f"number {self.count}"

    @rule(
        who=names,
        kind=kinds,
        times=st.integers(1, 3),
        parent=st.none() | picks,
        api=st.sampled_from([2, 2, 1]),
    )
    def send(self, who, kind, times, parent, api):
        room, self.chat.always = self.rooms[kind], {"api": api}
        for _ in range(times):
            content, replied = self.words(), parent is not None and self.pick(kind, parent)
            fields = {
                "username": who,
                "content": content,
                "clientId": content,
                "replyTo": replied["id"] if replied else None,
            }
            sent = self.act("sendMessage", who, kind, **fields)["message"]
            room.marks[who] = room.advance()
            room.messages = [self.modelled(sent["id"], who, content, room.version), *room.messages][:HISTORY]
        self.chat.always = {"api": 2}

    @rule(kind=kinds, number=picks)
    def edit(self, kind, number):
        if message := self.pick(kind, number):
            message["content"] = self.words()
            self.act(
                "editMessage", message["author"], kind, messageId=message["id"], content=message["content"]
            )
            self.rooms[kind].advance()

    @rule(kind=kinds, number=picks, by_admin=st.booleans())
    def delete(self, kind, number, by_admin):
        if message := self.pick(kind, number):
            action, who = ("deleteMessage", "ryo") if by_admin else ("unsendMessage", message["author"])
            self.act(action, who, kind, messageId=message["id"])
            self.rooms[kind].messages.remove(message)
            self.rooms[kind].advance()

    @rule(who=names, kind=kinds, number=picks, on=st.booleans())
    def react(self, who, kind, number, on):
        if message := self.pick(kind, number):
            self.act("setReaction", who, kind, messageId=message["id"], emoji="👍", on=on)
            if on != (who in message["likes"]):
                message["likes"].append(who) if on else message["likes"].remove(who)
                self.rooms[kind].advance()

    @rule(who=names, kind=st.sampled_from(["private", "channel"]), number=picks, on=st.booleans())
    def pin(self, who, kind, number, on):
        if message := self.pick(kind, number):
            self.act("setPin", who, kind, messageId=message["id"], on=on)
            if on != message["pinned"]:
                message["pinned"] = on
                self.rooms[kind].advance()

    @rule(who=names, kind=kinds, back=st.integers(-1, 3), typing=st.booleans())
    def read_and_type(self, who, kind, back, typing):
        room, seq = self.rooms[kind], max(self.rooms[kind].version - back, 0)
        room.marks[who] = max(room.marks.get(who, 0), min(seq, room.version))
        assert self.act("markRead", who, kind, seq=seq)["readSeq"] == room.marks[who]
        self.act("setTyping", who, kind, typing=typing)

    @rule(clears=st.sampled_from([False, False, True]))
    def time_passes(self, clears):
        self.chat.wait(0.6 * GROUP_SECONDS)
        if clears:
            self.chat.clearAllMessages(self.logins["ryo"])
            for kind in ("public", "private"):
                room = self.rooms[kind]
                room.messages, room.version = [], self.followers["ryo", kind].fetch({})["version"]

    @rule(who=names, order=st.none() | st.lists(picks, max_size=6))
    def deliver(self, who, order):
        """Everything in order, or some events in any order, or with none of them the client was offline."""
        for kind in KINDS:
            events, self.in_flight[who, kind] = self.in_flight[who, kind], []
            for event in events if order is None or not events else [events[n % len(events)] for n in order]:
                self.followers[who, kind].hear(*event)

    @rule(who=names)
    def one_sync_equals_a_fresh_fetch(self, who):
        inbox = {room["id"]: room for room in self.chat.getInbox(self.logins[who])["rooms"]}
        for kind, room in self.rooms.items():
            follower, fresh = (
                self.followers[who, kind],
                self.chat.getMessages(self.logins[who], roomId=room.id),
            )
            follower.sync()
            cutoff = (self.chat.clock() - GROUP_SECONDS) * 1000 if kind == "group" else 0
            assert (follower.version, follower.unexpired(cutoff)) == (room.version, fresh["messages"])
            assert [
                (m["content"], m["seq"], m.get("reactions", {}).get("👍", [])) for m in fresh["messages"]
            ] == [(m["content"], m["seq"], m["likes"]) for m in self.held(kind)]
            pins = self.chat.getPins(self.logins[who], roomId=room.id)["messages"]
            assert pins == [message for message in fresh["messages"] if "pinned" in message]
            assert [m["id"] for m in pins] == [m["id"] for m in self.held(kind) if m["pinned"]]
            mark = room.marks.get(who, room.version)
            unread = sum(message["seq"] > mark for message in self.held(kind))
            assert (inbox[room.id]["readSeq"], inbox[room.id]["unread"]) == (mark, unread)

    def teardown(self):
        for who in NAMES:
            self.one_sync_equals_a_fresh_fetch(who)
        check_database(self.chat.db)


@pytest.mark.slow
def test_what_a_client_held_and_heard_and_one_sync_equal_a_fresh_fetch(start):
    chat = start(
        CHAT_ACCESS="strict",
        CHAT_CHANNELS="on",
        CHAT_HISTORY_LIMIT=str(HISTORY),
        CHAT_GROUP_MESSAGE_SECONDS=str(GROUP_SECONDS),
    )
    chat.always = {"api": 2}
    run_state_machine_as_test(
        lambda: Versions(chat), settings=settings(max_examples=15, stateful_step_count=40)
    )
