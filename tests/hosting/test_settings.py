import pytest

from tests.support.stack import GEMINI_KEY, PUSHER_KEY, PUSHER_SECRET, REDIS_TOKEN

NO_REDIS = {"REDIS_KV_REST_API_URL": "", "REDIS_KV_REST_API_TOKEN": ""}
NO_PUSHER = {"PUSHER_URL": "", "PUSHER_APP_ID": "", "PUSHER_KEY": "", "PUSHER_SECRET": ""}


def works(chat):
    answer = chat.createRoom(chat.user("ryo"), name="general")
    return answer.sent == [("chats-public", "room-created")]


def test_every_missing_setting_is_named_at_once(start):
    assert start(**NO_REDIS, **NO_PUSHER).getRooms().refusal == (
        500,
        "Missing setting: REDIS_KV_REST_API_URL, REDIS_KV_REST_API_TOKEN. "
        "Missing setting: PUSHER_APP_ID, PUSHER_KEY, PUSHER_SECRET, PUSHER_CLUSTER",
    )


@pytest.mark.parametrize(
    ("name", "value", "says"),
    [
        ("REDIS_KV_REST_API_URL", "rediss://default:hunter2@localhost:6379", "needs the REST URL"),
        ("REDIS_KV_REST_API_URL", "localhost", "starts https://"),
        ("REDIS_KV_REST_API_TOKEN", "hunter2 …", "a space"),
        ("PUSHER_URL", "http://key:hunter2@localhost:port", "starts https://"),
        ("PUSHER_URL", "http://localhost/app/hunter2", "/apps/ID"),
        ("PUSHER_APP_ID", "app-id", "digits"),
        ("CHAT_ACCESS", "stricter", "members, strict or syaos"),
        ("CHAT_ADMIN_PASSWORD", "${hunter2}", "not filled in"),
        ("CRON_SECRET", "${{shared.hunter2}}", "not filled in"),
        *(("CHAT_RETENTION_DAYS", days, "a whole number from 1") for days in ("0", "-1", "1.5", "30d")),
        ("CHAT_FORBID", "edit,delete", "some of edit, unsend"),
        ("CHAT_MONITOR_KEY", "hunter2", "32 ASCII"),
        ("CHAT_ADMIN", "public", "a username"),
        ("CHAT_HISTORY_LIMIT", "100001", "from 1 to 100000"),
        ("CHAT_EPHEMERAL_SECONDS", "10m", "a whole number"),
    ],
)
def test_a_bad_setting_is_named_and_not_shown(start, name, value, says):
    status, error = start(**{name: value}).getRooms().refusal
    assert status == 500
    assert name in error and says in error and "hunter2" not in error


@pytest.mark.parametrize("form", ['"{value}"', " '{value}' ", "\ufeff{value}\r\n", 'export {name}="{value}"'])
def test_settings_work_as_pasted(start, stack, form):
    pasted = {name: value + "/" * name.endswith("_URL") for name, value in stack.environ().items()}
    assert works(start(**{name: form.format(name=name, value=value) for name, value in pasted.items()}))


@pytest.mark.parametrize("prefix", ["UPSTASH_REDIS_REST", "KV_REST_API"])
def test_the_vendors_own_names_for_redis(start, stack, prefix):
    assert works(
        start(**NO_REDIS, **{f"{prefix}_URL": f"{stack.url}/upstash", f"{prefix}_TOKEN": REDIS_TOKEN})
    )


@pytest.mark.parametrize("name", ["GEMINI_API_KEY", "GOOGLE_API_KEY"])
def test_other_names_for_the_gemini_key(start, alice, name):
    chat = start(GOOGLE_GENERATIVE_AI_API_KEY="", **{name: GEMINI_KEY})
    assert chat.generateRyoReply(alice, roomId=chat.private(alice, "bob"), prompt="hi").status == 201


def test_pusher_as_one_url(start, stack):
    url = stack.url.replace("//", f"//{PUSHER_KEY}:{PUSHER_SECRET}@") + "/apps/1"
    assert works(start(**NO_PUSHER | {"PUSHER_URL": url}))


@pytest.mark.parametrize(
    "where", [{"PUSHER_URL": "", "PUSHER_CLUSTER": "eu"}, {"PUSHER_URL": "https://api-eu.pusher.com"}]
)
def test_the_config_for_hosted_pusher(start, where):
    answer = start(CHAT_ACCESS="Strict", GOOGLE_GENERATIVE_AI_API_KEY="", **where).getConfig()
    pusher = {"key": PUSHER_KEY, "cluster": "eu", "forceTLS": True}
    assert answer.body == {"pusher": pusher, "access": "strict", "admin": "ryo", "ryo": False}


def test_the_config_for_a_self_hosted_server(start):
    assert start(PUSHER_URL="http://localhost:6001").getConfig()["pusher"] == {
        "key": PUSHER_KEY,
        "cluster": "mt1",
        "forceTLS": False,
        "wsHost": "localhost",
        "wsPort": 6001,
        "wssPort": 6001,
        "enabledTransports": ["ws", "wss"],
    }


def test_a_misspelt_setting_is_named_once_with_the_nearest(start, caplog):
    chat = start(CHAT_SIGNUP="closed", CHAT_ZZZ="1", chat_access="strict")
    assert [chat.getRooms().status for _ in range(2)] == [200, 200]
    assert caplog.messages == [
        "CHAT_SIGNUP is not a setting, and is ignored. Did you mean CHAT_SIGN_UP?",
        "CHAT_ZZZ is not a setting, and is ignored.",
        "chat_access is not a setting, and is ignored. Did you mean CHAT_ACCESS?",
    ]
