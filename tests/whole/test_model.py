"""Random sequences of actions against a simple model of rooms, members and tokens."""

from dataclasses import dataclass, field

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    Bundle,
    RuleBasedStateMachine,
    invariant,
    multiple,
    rule,
    run_state_machine_as_test,
)

from tests.support.client import DAY, KEY, PASSWORD, Login
from tests.support.invariants import check_database

NAMES = ["ryo", "alice", "bob", "eve"]
names = st.sampled_from(NAMES)
room_ids, roles = st.sampled_from(["a", "b"]), st.sampled_from(["member", "member", "reader", "moderator"])


@dataclass
class Room:
    name: str | None  # a group's
    creator: str
    members: set
    messages: list = field(default_factory=list)
    has_lost_someone: bool = False


class Rooms(RuleBasedStateMachine):
    ids = Bundle("ids")

    def __init__(self, chat):
        super().__init__()
        chat.stack.reset()
        self.chat, self.logins, self.rooms, self.sent = (
            chat,
            dict(zip(NAMES, chat.users(*NAMES), strict=True)),
            {},
            0,
        )

    def group_named(self, name):
        return next((room for room in self.rooms.values() if room.name == name), None)

    def status_for(self, room_id, who, success):
        return 404 if room_id not in self.rooms else success if who in self.rooms[room_id].members else 403

    def remove(self, room_id, who):
        room = self.rooms[room_id]
        room.members.remove(who)
        room.has_lost_someone = True
        if not room.members:
            del self.rooms[room_id]

    @rule(target=ids, who=names, others=st.lists(names, min_size=1))
    def create_private(self, who, others):
        room_id = self.chat.private(self.logins[who], *others)
        self.rooms[room_id] = Room(None, who, {who, *others})
        return room_id

    @rule(target=ids, who=names, name=st.sampled_from("abc"))
    def create_group(self, who, name):
        answer = self.chat.createGroup(self.logins[who], name=name.upper())
        is_free = not self.group_named(name) and sum(bool(room.name) for room in self.rooms.values()) < 2
        assert answer.status == (201 if is_free else 400)
        if not is_free:
            return multiple()
        self.rooms[answer["room"]["id"]] = Room(name, who, {who})
        return answer["room"]["id"]

    @rule(who=names, name=st.sampled_from("abc"))
    def join_group(self, who, name):
        group = self.group_named(name)
        assert self.chat.joinGroup(self.logins[who], name=name).status == (200 if group else 404)
        if group:
            group.members.add(who)

    @rule(who=names, room_id=ids)
    def send(self, who, room_id):
        self.sent += 1
        answer = self.chat.say(self.logins[who], room_id, f"number {self.sent}")
        room = self.rooms.get(room_id)
        is_deserted = room and not room.name and room.has_lost_someone and len(room.members) == 1
        assert answer.status == self.status_for(room_id, who, 403 if is_deserted else 201)
        if answer.status == 201:
            self.rooms[room_id].messages.insert(0, f"number {self.sent}")
            assert answer.sent == sorted(
                (f"private-chats-{n}", "room-message") for n in self.rooms[room_id].members
            )
            assert self.chat.contents(room_id, self.logins[who]) == self.rooms[room_id].messages[:3]

    @rule(who=names, room_id=ids)
    def leave(self, who, room_id):
        expected, room = self.status_for(room_id, who, 200), self.rooms.get(room_id)
        status = self.chat.leaveRoom(self.logins[who], roomId=room_id, username=who).status
        assert status == (200 if room and not room.name else expected)
        if expected == 200:
            self.remove(room_id, who)

    @rule(who=names, room_id=ids)
    def delete(self, who, room_id):
        expected, room = self.status_for(room_id, who, 200), self.rooms.get(room_id)
        if room and room.name:
            expected = 200 if who in (room.creator, "ryo") else 403
        assert self.chat.deleteRoom(self.logins[who], roomId=room_id).status == expected
        if expected == 200:
            self.rooms.pop(room_id) if room.name else self.remove(room_id, who)

    @invariant()
    def everyone_sees_their_own_rooms(self):
        check_database(self.chat.db)
        self.chat.calm()
        for who, login in self.logins.items():
            listed = {room["id"] for room in self.chat.getUserRooms(login)["rooms"]}
            assert listed == {room_id for room_id, room in self.rooms.items() if who in room.members}


class ManagedRooms(RuleBasedStateMachine):
    """The backend says who is where, and people write, read and are erased."""

    def __init__(self, chat):
        super().__init__()
        chat.stack.reset()
        self.chat, self.logins = chat, {who: chat.own(who) for who in NAMES}
        self.roles, self.frozen, self.messages, self.sent = {}, set(), {}, 0

    def status_for(self, room, who, success):
        role = self.roles.get(room, {}).get(who)
        return 404 if not role else 403 if role == "reader" or room in self.frozen else success

    @rule(room=room_ids, given=st.dictionaries(names, roles), removed=st.sets(names), frozen=st.booleans())
    def put(self, room, given, removed, frozen):
        members = [{"id": who, "role": role} for who, role in given.items()]
        remove = [{"id": who} for who in removed - given.keys()]
        answer = self.chat.putRoom(KEY, roomId=room, members=members, remove=remove, frozen=frozen)
        assert answer.status == (200 if room in self.roles else 201)
        self.roles[room] = {
            who: role for who, role in self.roles.get(room, {}).items() if who not in removed
        } | given
        self.messages.setdefault(room, [])
        (self.frozen.add if frozen else self.frozen.discard)(room)

    @rule(room=room_ids, who=names)
    def send(self, room, who):
        self.sent += 1
        answer = self.chat.say(self.logins[who], room, f"number {self.sent}")
        assert answer.status == self.status_for(room, who, 201)
        if answer.status == 201:
            self.messages[room].insert(0, (who, answer["message"]["id"]))
            hearers = (self.logins[member].name for member in self.roles[room])
            assert answer.sent == sorted((f"private-chats-{name}", "room-message") for name in hearers)

    @rule(room=room_ids, who=names)
    def moderate(self, room, who):
        if self.messages.get(room):
            answer = self.chat.deleteMessage(
                self.logins[who], roomId=room, messageId=self.messages[room][0][1]
            )
            may = self.roles[room].get(who) == "moderator" and room not in self.frozen
            assert answer.status == (200 if may else 403)
            del self.messages[room][:may]

    @rule(room=room_ids)
    def delete(self, room):
        assert self.chat.deleteRoom(KEY, roomId=room).status == (
            200 if self.roles.pop(room, None) is not None else 404
        )
        self.messages.pop(room, None)

    @rule(who=names)
    def erase_and_return(self, who):
        assert self.chat.deleteAccount(KEY, userId=who).status == 200
        assert self.chat.own(who).name == self.logins[who].name
        for room, held in self.messages.items():
            self.roles[room].pop(who, None)
            held[:] = [message for message in held if message[0] != who]

    @invariant()
    def everyone_sees_their_own_rooms_and_what_those_hold(self):
        check_database(self.chat.db)
        for who, login in self.logins.items():
            listed = {room["id"]: room["role"] for room in self.chat.getInbox(login)["rooms"]}
            assert listed == {room: held[who] for room, held in self.roles.items() if who in held}
        for room, held in self.messages.items():
            stored = self.chat.getMessages(KEY, roomId=room, limit=100)["messages"]
            assert [message["id"] for message in stored] == [message_id for _, message_id in held]


class Tokens(RuleBasedStateMachine):
    tokens = Bundle("tokens")

    def __init__(self, chat):
        super().__init__()
        chat.stack.reset()
        self.chat, self.day, self.replaced = chat, 0, {}
        self.last_used = {chat.user("alice").token: 0}

    def idle_days(self, token):
        return self.day - self.last_used.get(token, -1000)

    def issued(self, answer):
        self.last_used[answer["token"]] = self.day
        return answer["token"]

    @rule(target=tokens)
    def sign_in(self):
        return self.issued(self.chat.authenticateWithPassword(username="alice", password=PASSWORD))

    @rule(days=st.sampled_from([7, 49, 98]))  # sums of these never fall on day 90 or day 120 itself
    def wait(self, days):
        self.chat.wait(days * DAY)
        self.day += days
        self.replaced.clear()

    @rule(target=tokens, token=tokens)
    def refresh(self, token):
        answer = self.chat.refreshToken(username="alice", oldToken=token)
        is_repeat = token in self.replaced and self.replaced[token] <= self.last_used.keys()
        assert answer.status == (201 if self.idle_days(token) < 120 or is_repeat else 401)
        if answer.status == 401:
            return multiple()
        self.last_used.pop(token, None)
        self.replaced.setdefault(token, set()).add(answer["token"])
        return self.issued(answer)

    @rule(token=tokens, action=st.sampled_from(["listTokens", "logoutCurrent", "logoutAllDevices"]))
    def use(self, token, action):
        answer = self.chat.call(action, Login("alice", token), {})
        assert answer.status == (200 if self.idle_days(token) < 90 else 401)
        if answer.status == 401:
            return
        self.last_used[token] = self.day
        if action == "listTokens":
            assert {row["token"] for row in answer["tokens"]} == {
                t for t in self.last_used if self.idle_days(t) < 90
            }
            return
        self.replaced.clear()
        self.last_used.pop(token) if action == "logoutCurrent" else self.last_used.clear()

    @invariant()
    def allowances_stay_out_of_the_way(self):
        self.chat.calm()


@pytest.mark.slow
def test_rooms_and_members(start):
    chat = start(CHAT_ACCESS="strict", CHAT_MAX_OPEN_GROUPS="2", CHAT_HISTORY_LIMIT="3")
    run_state_machine_as_test(lambda: Rooms(chat), settings=settings(max_examples=10, stateful_step_count=25))


@pytest.mark.slow
def test_managed_rooms(app):
    run_state_machine_as_test(
        lambda: ManagedRooms(app), settings=settings(max_examples=10, stateful_step_count=25)
    )


@pytest.mark.slow
def test_tokens(chat):
    run_state_machine_as_test(
        lambda: Tokens(chat), settings=settings(max_examples=20, stateful_step_count=25)
    )
