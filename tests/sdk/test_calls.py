"""The Python client's methods, against a real `serve`."""

import asyncio
import io
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta, timezone
from uuid import UUID

import httpx
import jwt
import pytest
from chat_rooms_client import AsyncChat, ChatError

from tests.support.client import Chat

pytestmark = pytest.mark.slow
PAST = datetime(2020, 1, 2, 3, 4, 5, 678_000, timezone(timedelta(hours=9)))


def downloads(client, message):
    urls = client.call("getFiles", roomId="a", messageIds=[message["id"]])["urls"]
    return [(f["name"], f["type"], httpx.get(urls[f["id"]]).content) for f in message["attachments"]]


def test_users_and_rooms_have_the_apps_own_ids(client):
    uuid = UUID(int=5)
    [profile] = client.put_users(user for user in [{"id": uuid, "name": "Zoë"}])
    assert client.call("getProfiles", userIds=[uuid, "nobody"]) == {"profiles": [profile]}
    room = client.put_room("b", name="B", members={uuid}, tags=["open"], data={"n": None}, created_at=PAST)
    assert (room["members"], room["data"]) == ([profile["username"]], {"n": None})
    assert room["createdAt"] == 1577901845678
    room = client.put_room("b", members=[{"id": 7, "role": "reader"}], remove=[uuid], if_tag="open", tags=[])
    assert (room["name"], [*client.call("getRoomMembers", roomId="b")["roles"].values()]) == ("B", ["reader"])
    with pytest.raises(ChatError) as lost:
        client.put_room("b", if_tag="open", frozen=True)
    assert lost.value.status == 409
    client.delete_room("b")
    assert [room["id"] for room in client.list_rooms()] == ["a"]


def test_a_message_comes_back_with_its_plain_text(client):
    typed, data = "<b>&amp; 'x' 😀", {"content": "&lt;"}
    first = client.send("a", typed, client_id="one")
    assert (first["text"], first["system"]) == (typed, True)
    assert client.send("a", typed, client_id="one")["id"] == first["id"]
    reply = client.send("a", "half \ud83d", as_user=7, mentions=["zoe"], reply_to=first["id"], data=data)
    [zoe] = client.call("getProfiles", userIds="zoe")["profiles"]
    assert (reply["mentions"], reply["replyTo"], reply["data"]) == ([zoe["username"]], first["id"], data)
    assert client.call("getInbox", as_user="zoe")["rooms"][0]["lastMessage"]["text"] == "half \ufffd"
    assert [message["text"] for page in client.export_user(7) for message in page["messages"]] == [
        reply["text"]
    ]


def test_files_are_paths_open_files_or_named_bytes(client, tmp_path):
    (path := tmp_path / "Größe\u202e.WEBP").write_bytes(b"one")
    (written := io.BytesIO()).write(b"two")
    with path.open("rb") as opened:
        message = client.send("a", as_user=7, files=[path, str(path), opened, written, ("a.pdf", b"three")])
    picture = ("Größe.WEBP", "image/webp", b"one")
    others = [("file", "application/octet-stream", b"two"), ("a.pdf", "application/pdf", b"three")]
    assert downloads(client, message) == [picture] * 3 + others


def test_any_number_of_messages_goes_in_and_comes_out(client):
    old = [{"key": n, "userId": 7, "content": f"<{n}>", "timestamp": PAST} for n in range(1100)]
    old[-1] |= {"files": [("a.txt", b"hi")], "editedAt": datetime(2021, 1, 1, tzinfo=UTC), "replyTo": None}
    assert client.import_messages("a", iter(old[:600])) == {"imported": 600, "skipped": 0}
    assert client.import_messages("a", old) == {"imported": 500, "skipped": 600}
    newest, *rest = client.history("a")
    assert [message["text"] for message in rest] == [f"<{n}>" for n in reversed(range(1099))]
    assert (newest["timestamp"], newest["editedAt"]) == (1577901845678, 1609459200000)
    assert downloads(client, newest) == [("a.txt", "text/plain", b"hi")]
    with pytest.raises(ChatError, match=r"messages\[1100\].timestamp .* looks like seconds"):
        client.import_messages("a", [*old, {"key": "x", "content": "x", "timestamp": 1577901845}])


def test_each_client_reads_a_query_set_in_its_own_way(client, real):
    class QuerySet:
        def __iter__(self):
            yield {"key": 1, "content": "Chat", "timestamp": PAST}

        async def __aiter__(self):
            yield {"key": 1, "content": "Awaited", "timestamp": PAST}

    client.import_messages("a", QuerySet())
    assert next(real.history("a"))["text"] == type(client).__name__


def test_long_messages_are_imported_in_batches_that_the_server_takes(client):
    old = ({"key": n, "content": "語" * 5000, "timestamp": PAST} for n in range(300))
    assert client.import_messages("a", old)["imported"] == 300


def test_rooms_are_listed_past_the_first_page(client):
    ids = [client.put_room(f"r{n}", tags=["open"])["id"] for n in range(101)]
    assert sorted(room["id"] for room in client.list_rooms(tag="open")) == sorted(ids)


def test_rooms_are_searched_and_ordered(client):
    for room_id, name in {"b": "Café", "c": "Tea", "d": "Cafeteria"}.items():
        client.put_room(room_id, name=name)
    assert [room["id"] for room in client.list_rooms(q="cafe")] == ["b", "d"]
    assert [room["id"] for room in client.list_rooms(q="cafe", order="newest")] == ["d", "b"]


def test_a_token_signs_its_user_in(client):
    with httpx.Client(base_url=client.url) as http:
        name = Chat(http).signInWithJwt(client.token(7))["user"]["username"]
        assert Chat(http).signInWithJwt(client.token(7, seconds=-600)).code == (401, "jwt_expired")
    assert name == client.send("a", "hi", as_user=7)["username"]


def test_a_console_link_lets_an_operator_in_for_eight_hours(client):
    address, _, token = client.console_link("Zoë").partition("#")
    claims = jwt.decode(token, client.key, ["HS256"])
    assert (address, claims["sub"], claims["exp"] - claims["iat"]) == (
        f"{client.url}/console",
        "Zoë",
        8 * 3600,
    )
    with httpx.Client(base_url=client.url) as http:
        assert Chat(http, is_checked=False).listRooms(token)["rooms"][0]["id"] == "a"


def test_a_team_gets_people_channels_admins_invites_and_pins(client):
    assert client.put_users([{"id": "U1", "username": "maya"}])[0]["username"] == "maya"
    room = client.put_room("news", members=["U1", "zoe"], channel={"topic": "Club news", "private": False})
    assert (room["channel"]["topic"], room["channel"]["private"]) == ("Club news", False)
    assert [each["id"] for each in client.call("listChannels", as_user=7)["channels"]] == ["news"]
    assert client.put_room("two", members=["U1", "zoe"], direct=True)["direct"]
    message = client.send("news", "Meet <here>", mentions_everyone=True)
    client.call("setPin", as_user="U1", roomId="news", messageId=message["id"], on=True)
    [pinned] = client.call("getPins", roomId="news")["messages"]
    assert (pinned["text"], pinned["mentionsEveryone"]) == ("Meet <here>", True)
    client.call("setAdmin", userId="U1", admin=True)
    assert client.call("getProfiles", users="maya")["profiles"][0]["admin"]
    invite = client.call("createInvite", user="maya")
    assert [each["id"] for each in client.call("listInvites")["invites"]] == [invite["id"]]


def test_no_retention_differs_from_leaving_it_out(client):
    changes = [{"retention_days": 0}, {}, {"retention_days": None}]
    assert [client.put_room("a", **each).get("retentionDays") for each in changes] == [0, 0, None]


def test_a_refusal_has_the_servers_words_status_and_code(client, connect):
    def refusal(call, *given, **options):
        with pytest.raises(ChatError) as raised:
            call(*given, **options)
        return raised.value.status, raised.value.code, str(raised.value)

    assert refusal(client.send, "b", "hi")[:2] == (404, "room_not_found")
    assert "users[1].avatar" in refusal(client.put_users, [{"id": 1}, {"id": 2, "avatar": "a.png"}])[2]
    assert refusal(connect(client.url, "x" * 32).put_room, "b")[:2] == (401, "unauthorized")
    assert client.call("getRoom", roomId="a", colour=1)["ignoredFields"] == ["colour"]
    assert connect(f"{client.url}/api/chat-rooms/", client.key).send("a", "hi")["text"] == "hi"


def test_one_async_chat_serves_a_new_event_loop_for_each_request(real):
    """As under Django's runserver. A connection that was left open would fail this test with a warning."""
    chat = AsyncChat(real.url, real.key)
    with ThreadPoolExecutor(3) as threads:
        sent = [*threads.map(lambda n: asyncio.run(chat.send("a", f"{n}")), range(9))]
    assert [message["text"] for message in sent] == [*"012345678"]
    assert sorted(message["text"] for message in real.history("a")) == [*"012345678"]


def test_a_refusal_names_the_file_or_the_type_that_is_wanted(client):
    with pytest.raises(ChatError, match=r"Cannot upload 'empty\.txt': size must be") as refused:
        client.send("a", files=[("fine.txt", b"1"), ("empty.txt", b"")])
    assert refused.value.status == 400
    with pytest.raises(ChatError, match="roomId must be a string"):
        client.put_room(12)
