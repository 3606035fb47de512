"""Push notifications."""

import json
import time
from email.utils import formatdate

import pytest

from lib.base.text import from_base64url, to_base64url
from lib.clients import push_crypto
from lib.clients.push import contact_fault
from tests.support.client import KEY, PASSWORD, As
from tests.support.processes import until
from tests.support.push_service import running_push_service
from tests.support.served import Served


@pytest.fixture
def service():
    with running_push_service() as service:
        yield service


@pytest.fixture
def app(start_app, service):
    app = start_app(CHAT_SIGN_UP="open", **service.settings)
    app.putUsers(KEY, users=[{"id": "sam", "name": "Sam Ødegård"}])
    app.zoe, app.sam, app.room = app.own("zoe"), app.own("sam"), app.managed("zoe", "sam", name="Algebra")
    app.register = lambda login, device: app.putPushSubscription(login, **service.subscription(device))
    assert app.register(app.zoe, "phone").status == 200
    return app


def pushed(app, service, seconds=6):
    app.tick_after(seconds)
    return service.take()


def test_the_example_of_rfc_8291():
    body = push_crypto.encrypt(
        b"When I grow up, I want to be a watermelon",
        from_base64url(
            "BCVxsr7N_eNgVRqvHtD0zTZsEc6-VV-JvLexhqUzORcxaOzi6-AYWXvTBHm4bjyPjs7Vd8pZGH6SRpkNtoIAiw4"
        ),
        from_base64url("BTBZMqHH6r4Tts7J_aSIgg"),
        push_crypto.private_key(
            int.from_bytes(from_base64url("yfWPiYE-n46HLnH0KqZOF1fJJU3MYrct3AELtAQ-oRw"))
        ),
        from_base64url("DGv6ra1nlYgDCS1FRnbzlw"),
    )
    assert to_base64url(body) == (
        "DGv6ra1nlYgDCS1FRnbzlwAAEABBBP4z9KsN6nGRTbVYI_c7VJSPQTBtkgcy27mlmlMoZIIgDll6e3vCYLocInmYWAmS6TlzAC8wEqKK"
        "6PBru3jl7A_yl95bQpu6cVPTpK4Mqgkf1CXztLVBSt2Ks3oZwbuwXPXLWyouBWLVWGNWQexSgSxsj_Qulcy4a-fN"
    )


def test_an_unread_message_reaches_each_of_a_persons_devices_once(app, service):
    app.register(app.zoe, "laptop")
    app.register(app.sam, "sams")
    app.say(app.sam, app.room, "first")
    app.say(app.sam, app.room, "<b>Tom & Jerry</b>")
    assert pushed(app, service, 4) == []
    app.tick_after(2)
    first = service.pushes[0]
    assert (first["title"], first["tag"]) == ("Sam Ødegård · Algebra", app.room)
    assert (first["navigate"], first["key"]) == (
        f"https://app.example/messages/{app.room}",
        app.getConfig()["push"]["publicKey"],
    )
    assert service.take() == [("laptop", "<b>Tom & Jerry</b>"), ("phone", "<b>Tom & Jerry</b>")]
    assert pushed(app, service, 600) == []
    app.say(app.sam, app.room, "語" * 4000)
    app.tick_after(6)
    assert {(each["topic"], each["body"][-2:]) for each in service.pushes} == {(first["topic"], "語…")}


@pytest.mark.parametrize("is_retry", [False, True])
@pytest.mark.parametrize("meanwhile", ["read", "unsent", "muted", "blocked", "banned", "removed", "stopped"])
def test_none_goes_out_if_it_is_no_longer_wanted(app, service, meanwhile, is_retry):
    at = {"roomId": app.room, "messageId": app.say(app.sam, app.room, "a secret")["message"]["id"]}
    if is_retry:
        service.answers["phone"] = 429
        assert (pushed(app, service), service.answers.pop("phone"), service.tries) == ([], 429, ["phone"])
        assert app.keys_holding("a secret") == [f"chat:messages:{app.room}"]
    answer = {
        "read": lambda: app.markRead(app.zoe, roomId=app.room, seq=1),
        "unsent": lambda: app.unsendMessage(app.sam, **at),
        "muted": lambda: app.setNotify(app.zoe, roomId=app.room, level="none"),
        "blocked": lambda: app.blockUser(app.zoe, user=app.sam.name, blocked=True),
        "banned": lambda: app.banUser(KEY, userId="zoe", banned=True),
        "removed": lambda: app.putRoom(KEY, roomId=app.room, remove=[{"id": "zoe"}]),
        "stopped": lambda: app.deletePushSubscription(app.zoe, endpoint=f"{service.url}/phone"),
    }[meanwhile]()
    assert (answer.status, pushed(app, service, 60)) == (200, [])


def test_at_the_level_of_mentions_it_is_the_mention_that_shows_also_one_that_an_edit_adds(app, service):
    app.setNotify(app.zoe, roomId=app.room, level="mentions")
    app.say(app.sam, app.room, "for you", mentions=[app.zoe.name])
    app.say(app.sam, app.room, "for all")
    assert pushed(app, service) == [("phone", "for you")]
    other = app.say(app.sam, app.room, "later")["message"]["id"]
    assert pushed(app, service) == []
    app.editMessage(app.sam, roomId=app.room, messageId=other, content="and you", mentions=[app.zoe.name])
    assert pushed(app, service) == [("phone", "and you")]


def test_it_is_independent_of_the_webhook_and_a_send_pays_one_command(start_app, stack, app, service):
    def cost(chat):
        chat.sendMessage(As("sam"), roomId=app.room, content="warm")
        before = stack.commands_run()
        chat.sendMessage(As("sam"), roomId=app.room, content="hello")
        return (stack.commands_run() - before).total()

    both = start_app(CHAT_PUSH_TEXT="off", **service.settings, **stack.webhook())
    assert cost(both) - cost(start_app(**stack.webhook())) <= 1
    assert both.tick_after(6).notices == []
    assert [(each["title"], each["body"]) for each in service.pushes] == [("New message", "")]
    assert [notice["type"] for notice in both.tick_after(300).notices] == ["message.unread"]
    assert len(service.pushes) == 1


@pytest.mark.slow
def test_what_each_answer_of_a_service_leads_to(app, service):
    service.answers = {
        "gone": 410,
        "unknown": 404,
        "large": 413,
        "busy": 429,
        "moved": 307,
        "silent": "never",
    }
    for device in service.answers:
        app.register(app.zoe, device)
    app.say(app.sam, app.room, "one")
    assert pushed(app, service) == [("phone", "one")]
    service.answers.clear()
    assert pushed(app, service, 11) == [("busy", "one"), ("moved", "one"), ("silent", "one")]
    assert (
        "elsewhere" not in service.tries and app.keys_holding("/gone") == app.keys_holding("/unknown") == []
    )
    app.say(app.sam, app.room, "two")
    assert [device for device, _ in pushed(app, service)] == ["busy", "large", "moved", "phone", "silent"]


def test_failures_show_in_the_status_and_a_newer_push_takes_the_place_of_a_waiting_one(app, service):
    service.answers["phone"] = 503
    app.say(app.sam, app.room, "one")
    app.tick_after(6)
    assert app.getStatus(KEY)["push"].items() >= {"waiting": 1, "lastStatus": 503}.items()
    app.tick_after(301)
    assert app.health(all=1)["problems"] == ["push_failing"]
    assert "CHAT_PUSH_KEY" in app.getStatus(KEY)["problems"][0]["text"]
    service.answers.clear()
    app.say(app.sam, app.room, "two")
    assert pushed(app, service) + pushed(app, service, 600) == [("phone", "two")]
    assert app.getStatus(KEY)["push"] == {"waiting": 0}


def test_a_push_shows_no_markdown(app, service):
    app.say(app.sam, app.room, "**Today** & 2*3*4")
    assert pushed(app, service) == [("phone", "Today & 2*3*4")]
    app.say(app.sam, app.room, "> ")
    assert pushed(app, service) == [("phone", ">")]


def test_the_push_for_a_long_answer_begins_with_its_first_part(app, service):
    for content, continues in (("Earlier", False), ("First", True), ("second", True), ("last", False)):
        app.sendMessage(As("sam"), roomId=app.room, content=content, continues=continues)
    assert pushed(app, service) == [("phone", "First")]


def test_a_service_that_refuses_everything_is_a_problem_beside_one_that_works(start_app, service):
    with running_push_service() as broken:
        app = start_app(**service.settings | {"CHAT_PUSH_HOSTS": f"{service.url[7:]},{broken.url[7:]}"})
        zoe, room, broken.answers["phone"] = app.own("zoe"), app.managed("zoe"), 403
        for its in (service, broken):
            app.putPushSubscription(zoe, **its.subscription("phone"))
        for _ in range(3):
            app.sendMessage(KEY, roomId=room, content="hello")
            assert pushed(app, service, 200) == [("phone", "hello")]
        [problem] = app.getStatus(KEY)["problems"]
        assert (problem["code"], broken.url[7:] in problem["text"]) == ("push_failing", True)
        app.markRead(zoe, roomId=room, seq=3)
        app.tick_after(60)
        assert app.getStatus(KEY).body.items() >= {"problems": [], "push": {"waiting": 0}}.items()


def test_the_problem_names_each_service_that_fails(start_app, service):
    with running_push_service() as other:
        app = start_app(**service.settings | {"CHAT_PUSH_HOSTS": f"{service.url[7:]},{other.url[7:]}"})
        zoe, room = app.own("zoe"), app.managed("zoe")
        for its, status in ((service, 403), (other, 500)):
            its.answers["phone"] = status
            app.putPushSubscription(zoe, **its.subscription("phone"))
        app.sendMessage(KEY, roomId=room, content="hello")
        for seconds in (6, 301):
            app.tick_after(seconds)
        [problem] = app.getStatus(KEY)["problems"]
        assert service.url[7:] in problem["text"] and other.url[7:] in problem["text"]


@pytest.mark.parametrize("is_of_format_5", [False, True])
def test_a_device_of_an_earlier_key_is_forgotten_and_raises_no_alarm(start_app, app, service, is_of_format_5):
    key = f"chat:push:devices:{app.zoe.name}"
    if is_of_format_5:
        app.db.set(key, json.dumps([dict([*json.loads(app.db.get(key))[0].items()][:5])]))
    service.answers["phone"] = 403
    later = start_app(**service.settings | {"CHAT_PUSH_KEY": to_base64url(b"\x09" * 32)})
    later.say(app.sam, app.room, "hello")
    later.tick_after(6)
    assert (len(service.tries), app.db.keys("chat:push:*")) == (is_of_format_5, [])
    assert later.getStatus(KEY)["push"] == {"waiting": 0}


@pytest.mark.parametrize(("status", "as_date"), [(429, False), (406, False), (503, True)])
def test_a_device_gets_nothing_until_retry_after_is_over(app, service, status, as_date):
    service.answers["phone"] = status
    service.headers = {"Retry-After": formatdate(time.time() + 900, usegmt=True) if as_date else "900"}
    for text in ("one", "two"):
        app.say(app.sam, app.room, text)
        app.tick_after(400)
        service.answers.clear()
    assert (pushed(app, service, 400), service.tries) == ([], ["phone"])
    assert pushed(app, service, 101) == [("phone", "two")]


@pytest.mark.parametrize("status", [404, 410])
def test_a_subscription_that_has_gone_is_not_taken_back(app, service, status):
    service.answers["phone"] = status
    app.say(app.sam, app.room, "hello")
    app.tick_after(6)
    assert [app.register(app.zoe, device).status for device in ("phone", "new")] == [410, 200]


@pytest.mark.parametrize(
    ("claims", "left"),
    [
        ({"jti": "a"}, ["phone", "work"]),
        ({"sid": "s", "jti": "renewed"}, ["home", "phone"]),
        ({"jti": "b"}, []),
    ],
)
def test_a_jwts_logout_ends_its_own_device_or_all_if_that_is_not_known(app, service, claims, left):
    expires = int(time.time()) + 600
    app.register(app.own("zoe", exp=expires, jti="a"), "home")
    app.register(app.own("zoe", exp=expires, sid="s"), "work")
    assert app.logoutCurrent(app.own("zoe", exp=expires, **claims)).status == 200
    app.say(app.sam, app.room, "hello")
    assert [device for device, _ in pushed(app, service)] == left


@pytest.mark.parametrize("action", ["logoutCurrent", "logoutAllDevices"])
def test_a_logout_while_push_is_off_ends_the_device(start_app, app, service, action):
    assert start_app().call(action, app.zoe, {}).status == 200
    app.say(app.sam, app.room, "hello")
    assert pushed(app, service) == []


def test_a_token_that_is_refreshed_while_push_is_off_keeps_its_device(start_app, app, service):
    app.register(eve := app.user("eve"), "own")
    start_app().refreshToken(username="eve", oldToken=eve.token)
    app.sendMessage(KEY, roomId=app.managed({"username": "eve"}, room="eves"), content="hello")
    assert pushed(app, service) == [("own", "hello")]


def test_a_contact_that_apple_refuses_is_named():
    for contact in ("mailto:a@b.invalid", "mailto:a@NAS.Local", "https://chat.localhost:3000/about"):
        assert "CHAT_PUSH_CONTACT" in contact_fault(contact)
    for contact in ("mailto:a.local@example.com", "mailto:a@b.local.org", "https://example.com/a.local"):
        assert contact_fault(contact) is None


def test_a_device_is_whose_registered_it_last_and_a_person_keeps_twenty(app, service):
    app.register(app.sam, "phone")
    app.deletePushSubscription(app.zoe, endpoint=f"{service.url}/phone")
    for n in range(21):
        app.register(app.zoe, f"{n:02}")
    app.say(app.sam, app.room, "for zoe")
    assert pushed(app, service) == [(f"{n:02}", "for zoe") for n in range(1, 21)]
    app.say(app.zoe, app.room, "for sam")
    assert pushed(app, service) == [("phone", "for sam")]
    for user in ("zoe", "sam"):
        app.deleteAccount(KEY, userId=user)
    assert app.db.keys("chat:push:*") == []


@pytest.mark.parametrize(
    ("action", "left"),
    [
        ("logoutCurrent", ["other"]),
        ("logoutAllDevices", []),
        ("setPassword", ["own"]),
        ("authenticateWithPassword", ["other"]),
        ("refreshToken", ["other", "own"]),
    ],
)
def test_a_device_goes_with_the_token_that_registered_it(app, service, action, left):
    own = app.user("eve")
    app.register(own, "own")
    app.register(app.device(own), "other")
    room = app.managed({"username": "eve"}, room="eves")
    fields = {"username": "eve", "password": PASSWORD, "currentPassword": PASSWORD, "oldToken": own.token}
    assert app.call(action, own, fields).status < 300
    app.sendMessage(KEY, roomId=room, content="hello")
    assert [device for device, _ in pushed(app, service)] == left
    assert len(app.db.keys("chat:push:owner:*")) == len(left) + 1


@pytest.mark.parametrize(
    ("endpoint", "status"),
    [
        ("https://fcm.googleapis.com/fcm/send/a:b", 200),
        ("https://wns2-par02p.notify.windows.com/w/?token=a%2b", 200),
        ("https://web.push.apple.com:443/a", 200),
        ("http://fcm.googleapis.com/a", 400),
        ("https://fcm.googleapis.com:8443/a", 400),
        ("https://fcm.googleapis.com.example.com/a", 400),
        ("https://fcm.googleapis.com@example.com/a", 400),
        ("https://example.com\\@fcm.googleapis.com/a", 400),
        ("https://example.com#.push.apple.com/a", 400),
        ("https://notpush.apple.com/a", 400),
        ("http://127.0.0.1:9/a", 400),
    ],
)
def test_only_a_push_service_can_be_named(app, service, endpoint, status):
    """No message is sent here, so none of these is contacted."""
    assert (
        app.putPushSubscription(app.zoe, **service.subscription("a") | {"endpoint": endpoint}).status
        == status
    )


def test_a_wrong_field_is_named(app, service, start_app):
    good = service.subscription("a")
    wrong = {
        "keys.p256dh": {"keys": good["keys"] | {"p256dh": to_base64url(b"\4" + bytes(64))}},
        "keys.auth": {"keys": good["keys"] | {"auth": "é"}},
        "keys must": {"keys": None},
        "url": {"url": "javascript:alert(1)"},
    }
    for named, fields in wrong.items():
        status, error = app.putPushSubscription(app.zoe, **good | fields).refusal
        assert (status, error.startswith(named)) == (400, True)
    assert "CHAT_PUSH_CONTACT" in start_app().putPushSubscription(app.zoe, **good)["error"]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("CHAT_PUSH_CONTACT", "ops@example.com"),
        ("CHAT_PUSH_KEY", ""),
        ("CHAT_PUSH_KEY", "short"),
        ("CHAT_PUSH_KEY", to_base64url(b"\xff" * 32)),
        ("CHAT_PUSH_HOSTS", "https://push.example.com"),
    ],
)
def test_a_wrong_setting_is_named(start_app, service, name, value):
    status, error = start_app(**service.settings | {name: value}).getConfig().refusal
    assert (status, name in error) == (500, True)


@pytest.mark.slow
def test_serve_makes_a_key_that_a_backup_has_and_a_silent_service_delays_no_other(tmp_path, service):
    with running_push_service() as silent:
        hosts = {"CHAT_PUSH_HOSTS": f"{service.url[7:]},{silent.url[7:]}"}
        settings = service.settings | hosts | {"CHAT_PUSH_KEY": "", "CHAT_PUSH_SECONDS": "0"}
        with Served(tmp_path / "a", "--workers", "1", **settings) as served:
            chat, silent.answers["stuck"] = served.chat, "never"
            for who, its, device in (("sam", silent, "stuck"), ("zoe", service, "phone")):
                chat.putPushSubscription(chat.own(who), **its.subscription(device))
                chat.sendMessage(KEY, roomId=chat.managed(who, room=who), content="hello")
                until(lambda its=its: its.tries)
            until(lambda: service.pushes)
            assert (
                "failingSince" not in chat.getStatus(KEY)["push"]
                and "TimeoutError" not in served.log.read_text()
            )
            served.run("backup", tmp_path / "backup", "--data", "data")
    restored = Served(tmp_path / "b", "--workers", "1", CHAT_SERVER_KEY="n" * 40, **settings)
    restored.run("restore", tmp_path / "backup", "--data", "data")
    with restored:
        assert restored.chat.getConfig()["push"]["publicKey"] == service.pushes[0]["key"]
