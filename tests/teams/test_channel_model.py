"""Random changes to channels. What each person has heard must equal what they would fetch."""

from dataclasses import dataclass, field

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test

from tests.support.invariants import check_database

ADMIN, NAMES = "ryo", ["ryo", "alice", "bob", "eve"]
names, titles, picks = st.sampled_from(NAMES), st.sampled_from(["a", "A", "b", "c"]), st.integers(0, 5)
SHARED = ("name", "channel", "frozen", "memberCount", "members")


@dataclass
class Channel:
    id: str
    name: str
    is_private: bool
    roles: dict
    removed: set = field(default_factory=set)

    def refusal_of(self, who):
        return 404 if self.is_private and who not in self.roles else 403

    def is_run_by(self, who):
        return self.roles.get(who) == "moderator" or (who == ADMIN and not self.is_private)

    def admit(self, who):
        self.roles.setdefault(who, "member")
        self.removed.discard(who)
        self.find_moderator()

    def let_go(self, who):
        self.roles.pop(who, None)
        self.find_moderator()

    def find_moderator(self):
        if self.roles and "moderator" not in self.roles.values():
            self.roles[next(iter(self.roles))] = "moderator"


class Channels(RuleBasedStateMachine):
    def __init__(self, chat):
        super().__init__()
        chat.stack.reset()
        admin = chat.user(ADMIN)
        self.chat, self.logins = (
            chat,
            dict(zip(NAMES, [admin, *chat.invited(admin, *NAMES[1:])], strict=True)),
        )
        self.channels, self.heard = [], {name: {} for name in NAMES}

    def act(self, action, who, expected, **fields):
        """Returns the answer if the action went through."""
        self.chat.calm()
        answer = self.chat.call(action, self.logins[who], fields)
        assert answer.status == expected, answer
        for channel, event, data in answer.events:
            held = self.heard[channel.removeprefix("private-chats-")]
            if event == "room-deleted":
                del held[data["roomId"]]
            elif event in ("room-created", "room-updated"):
                assert (data["room"]["id"] in held) == (event == "room-updated")
                held[data["room"]["id"]] = [data["room"][part] for part in SHARED]
        return answer if expected < 300 else None

    def pick(self, number):
        return self.channels[number % len(self.channels)]

    def is_taken(self, name, by_another_than=None):
        others = (each for each in self.channels if each is not by_another_than and not each.is_private)
        return name.lower() in (each.name.lower() for each in others)

    def update(self, who, channel, status=200, **fields):
        expected = status if channel.is_run_by(who) else channel.refusal_of(who)
        return self.act("updateChannel", who, expected, roomId=channel.id, **fields)

    @initialize()
    def start_with_one(self):
        self.create("alice", "a", False, ["bob"])

    @rule(who=names, name=titles, private=st.booleans(), others=st.lists(names, max_size=2))
    def create(self, who, name, private, others):
        expected = 400 if self.is_taken(name) and not private else 201
        if answer := self.act("createChannel", who, expected, name=name, private=private, members=others):
            roles = {who: "moderator"} | {other: "member" for other in others if other != who}
            self.channels.append(Channel(answer["room"]["id"], name, private, roles))

    @rule(who=names, number=picks)
    def join(self, who, number):
        channel = self.pick(number)
        may = who in channel.roles or not (channel.is_private or who in channel.removed)
        if self.act("joinChannel", who, 200 if may else channel.refusal_of(who), roomId=channel.id):
            channel.admit(who)

    @rule(who=names, number=picks)
    def leave(self, who, number):
        channel = self.pick(number)
        if self.act(
            "leaveRoom", who, 200 if who in channel.roles else channel.refusal_of(who), roomId=channel.id
        ):
            channel.let_go(who)

    @rule(who=names, number=picks, other=names)
    def add(self, who, number, other):
        channel = self.pick(number)
        expected = 200 if who in channel.roles or channel.is_run_by(who) else channel.refusal_of(who)
        if self.act("updateChannel", who, expected, roomId=channel.id, add=[other]):
            channel.admit(other)

    @rule(who=names, number=picks, other=names)
    def remove(self, who, number, other):
        channel = self.pick(number)
        if self.update(who, channel, remove=[other]):
            channel.removed |= {other} & channel.roles.keys() - {who}
            channel.let_go(other)

    @rule(who=names, number=picks, other=names)
    def hand_over(self, who, number, other):
        channel = self.pick(number)
        if self.update(who, channel, 200 if other in channel.roles else 400, moderators=[other]):
            channel.roles = dict.fromkeys(channel.roles, "member") | {other: "moderator"}

    @rule(who=names, number=picks, name=titles, private=st.booleans(), frozen=st.booleans())
    def change(self, who, number, name, private, frozen):
        channel = self.pick(number)
        is_refused = not private and (channel.is_private or self.is_taken(name, channel))
        fields = {"name": name, "topic": name * 2, "private": private, "frozen": frozen}
        if self.update(who, channel, 400 if is_refused else 200, **fields):
            channel.name, channel.is_private = name, private

    @invariant()
    def what_was_heard_equals_a_fresh_fetch(self):
        check_database(self.chat.db)
        for who, login in self.logins.items():
            inbox = self.chat.getInbox(login)["rooms"]
            assert self.heard[who] == {row["id"]: [row[part] for part in SHARED] for row in inbox}
            listed = {each["id"]: each.get("role") for each in self.chat.listChannels(login)["channels"]}
            known = (each for each in self.channels if who in each.roles or not each.is_private)
            assert listed == {each.id: each.roles.get(who) for each in known}


@pytest.mark.slow
def test_channels(team):
    run_state_machine_as_test(
        lambda: Channels(team), settings=settings(max_examples=8, stateful_step_count=25)
    )
