"""A team of 500 people in 200 channels. Everyone is in the ten default ones, and 25 are in each other."""

from tests.bench.actions import SENTENCE
from tests.bench.apps import APP, row, send
from tests.bench.measuring import BARE, measure, serving
from tests.support.client import KEY, PASSWORD

PEOPLE, CHANNELS, DEFAULT, SMALL = 500, 200, 10, 25


def populate(chat):
    """Leaves one place free for whoever joins. Returns a moderator, who is in every channel."""
    zoe, others = chat.user("ryo"), [{"id": n} for n in range(PEOPLE - 2)]
    for n in range(CHANNELS):
        members = others if n < DEFAULT else others[n : n + SMALL - 1]
        members = [{"username": zoe.name, "role": "moderator"}, *members]
        chat.managed(*members, room=f"channel-{n}", channel={"default": n < DEFAULT, "topic": SENTENCE})
        for _ in range(5):
            chat.sendMessage(KEY, roomId=f"channel-{n}", content=SENTENCE)
    return zoe


def workload(chat):
    zoe, crowd = populate(chat), "channel-0"
    code = chat.createInvite(zoe)["code"]
    member = chat.own("100")
    for n in range(50):
        message = chat.sendMessage(KEY, roomId="channel-1", content=SENTENCE)["message"]["id"]
        chat.setPin(KEY, roomId="channel-1", messageId=message, on=n < 49)

    def join(n):
        return chat.acceptInvite(code=code, username=f"newcomer{n}", password=PASSWORD)

    def make_space(n):
        for channel in range(DEFAULT):
            chat.putRoom(KEY, roomId=f"channel-{channel}", remove=[{"username": f"newcomer{n}"}])

    joined = len(chat.getInbox(member)["rooms"])
    return {
        f"First screen: `getInbox`, in {joined} channels": (lambda n: chat.getInbox(member), None),
        "First screen: `getInbox`, 100 of 200 channels": (lambda n: chat.getInbox(zoe), None),
        "First screen: `syncRoom`": (lambda n: chat.syncRoom(member, roomId=crowd), None),
        "`listChannels`": (lambda n: chat.listChannels(member), None),
        "`acceptInvite`, into ten default channels": (join, make_space),
        "`sendMessage`, to everyone": (send(chat, zoe, "channel-2"), None),
        "`sendMessage`, with `mentionsEveryone`": (send(chat, zoe, crowd, mentionsEveryone=True), None),
        "`getPins`, 49": (lambda n: chat.getPins(member, roomId="channel-1"), None),
        "`setPin`, the 50th": (
            lambda n: chat.setPin(zoe, roomId="channel-1", messageId=message, on=True),
            lambda n: chat.setPin(zoe, roomId="channel-1", messageId=message, on=False),
        ),
    }


def run(stack, environ, options):
    stack.reset()
    with (
        serving(stack, environ | APP | {"CHAT_PRESET": "team"}) as (chat, _),
        serving(stack, environ, BARE) as (bare, _),
    ):
        chat.always = {"api": 2}
        calls = workload(chat)
        stack.delay = options.delay_ms / 1000
        print("\n| Action | Redis + Pusher calls | Billed | ms |")
        for name, (call, undo) in calls.items():
            row(name, chat.calm() or measure(chat, bare, call, options.runs, undo))
