"""An app's own users."""

import base64
import hmac
import json
import time

import pytest
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec, ed25519, rsa
from jwt.algorithms import ECAlgorithm, OKPAlgorithm, RSAAlgorithm

from lib.clients import signing_keys
from tests.support import syaos
from tests.support.client import DAY, PASSWORD, Login
from tests.support.jwts import HS256, ISSUER, SECRET, signed

KEYS = {
    "rsa": rsa.generate_private_key(65537, 2048),
    "next": rsa.generate_private_key(65537, 2048),
    "ec": ec.generate_private_key(ec.SECP256R1()),
    "ed": ed25519.Ed25519PrivateKey.generate(),
}
REFUSED = (401, "unauthorized")

# The issuer, audience and other claims that each provider documents.
PROVIDERS = {
    "Supabase": (
        "ec",
        "https://abcd.supabase.co/auth/v1",
        "authenticated",
        {"sub": "8ccaa7af-909f-44e7-84cb-67cdccb56be6", "role": "authenticated"},
    ),
    "Clerk": (
        "rsa",
        "https://clean-mayfly-62.clerk.accounts.dev",
        None,
        {"sub": "user_2a", "azp": "https://app.example", "nbf": int(time.time()) - 10},
    ),
    "Auth0": (
        "rsa",
        "https://tenant.auth0.com/",
        "https://chat.example",
        {"sub": "google-oauth2|1037", "aud": ["https://chat.example", "https://tenant.auth0.com/userinfo"]},
    ),
    "Better Auth": ("ed", "https://app.example", "https://app.example", {"sub": "k2Jd"}),
    "Firebase": (
        "rsa",
        "https://securetoken.google.com/my-app",
        "my-app",
        {"sub": "kY3x", "firebase": {"identities": {"email": ["a@example.com"] * 40}}},
    ),
}


def published(kid):
    encoder = {"ec": ECAlgorithm, "ed": OKPAlgorithm}.get(kid, RSAAlgorithm)
    return encoder.to_jwk(KEYS[kid].public_key(), as_dict=True) | {"kid": kid, "use": "sig"}


def by(kid, headers=None, **claims):
    return signed(
        KEYS[kid], {"ec": "ES256", "ed": "EdDSA"}.get(kid, "RS256"), {"kid": kid} | (headers or {}), **claims
    )


def forged(algorithm, key):
    def encoded(raw):
        return base64.urlsafe_b64encode(raw).rstrip(b"=").decode()

    start = f"{encoded(json.dumps({'alg': algorithm, 'kid': 'rsa'}).encode())}.{signed().split('.')[1]}"
    return f"{start}.{encoded(hmac.digest(key, start.encode(), 'sha256')) if key else ''}"


@pytest.fixture
def chat(start):
    chat = start(**HS256)
    chat.always = {"api": 2}
    return chat


@pytest.fixture
def with_keys(start, stack):
    stack.keys = [
        published("rsa"),
        published("ec"),
        published("ed"),
        {"kty": "oct", "kid": "shared", "k": "YQ"},
        {"kty": "RSA"},
    ]
    return lambda **changes: start(
        **{"CHAT_JWT_ISSUER": ISSUER, "CHAT_JWKS_URL": f"{stack.url}/jwks"} | changes
    )


def test_a_subject_keeps_its_first_name(chat):
    assert chat.signInWithJwt(signed(username="not a name")).code == (400, "name_needed")
    first = chat.signInWithJwt(signed(username="Carol"), username="other")
    assert (first.status, first["user"]["username"], first.calls) == (201, "carol", {"redis": 2})
    for again in (signed(username="renamed"), signed()):
        answer = chat.signInWithJwt(again, username="other")
        assert (answer.status, answer["user"]) == (200, first["user"])
    assert chat.signInWithJwt(signed(sub="* \ud83e:" * 99), username="dave")["user"]["username"] == "dave"


def test_it_takes_over_no_account(chat, alice):
    chat.signInWithJwt(signed(sub="another"), username="carol")
    syaos.add_user(chat.db, "legacy")
    names = ("alice", "carol", "legacy", "public", "ryo")
    assert [chat.signInWithJwt(signed(username=name)).status for name in names] == [409] * 4 + [403]
    chat.signInWithJwt(signed(), username="dave")
    assert [chat.checkPassword(Login(name, signed())).code for name in ("alice", "carol")] == [REFUSED] * 2


def test_a_token_of_the_names_last_owner_does_not_open_it(chat):
    chat.db.set("chat:token:user:carol:old", 1, ex=90 * DAY)
    chat.signInWithJwt(signed(username="carol"))
    assert chat.checkPassword(Login("carol", "old")).code == REFUSED
    assert chat.refreshToken(username="carol", oldToken="old").code == REFUSED


def test_a_jwt_is_a_credential_until_it_expires(chat, alice):
    carol = Login("carol", signed())
    chat.signInWithJwt(carol.token, username="carol")
    room = chat.group(alice, carol)
    assert chat.say(carol, room, "hello").calls == {"redis": 2, "pusher": 1}
    assert chat.getMessages(carol, roomId=room).calls == {"redis": 1}
    assert chat.verifyToken(carol)["valid"] and chat.checkPassword(carol)["hasPassword"] is False
    assert chat.pusherAuth(carol, socket_id="1.1", channel_name="private-chats-carol").status == 200
    assert chat.logoutCurrent(carol).status == 200 and chat.keys_holding(carol.token[-20:]) == []
    assert chat.generateToken(carol, username="carol").code == (403, "forbidden")
    assert chat.setPassword(carol, password=PASSWORD).code == (403, "forbidden")
    chat.wait(DAY + 1)
    for answer in (
        chat.getInbox(carol),
        chat.verifyToken(carol),
        chat.joinGroup(carol),
        chat.signInWithJwt(carol.token),
    ):
        assert answer.code == (401, "jwt_expired")


def test_the_name_never_lapses(chat, alice):
    lasting = signed(exp=int(time.time()) + 999 * DAY, username="carol")
    chat.signInWithJwt(lasting)
    chat.say(Login("carol", lasting), chat.private(alice, "carol"), "gives the record its 90 days")
    chat.wait(200 * DAY)
    assert chat.db.ttl("chat:password:carol") == -1
    assert chat.createUser(username="carol", password=chat.db.get("chat:password:carol")).status == 409
    assert chat.signInWithJwt(lasting).status == 200 and chat.getUsers(search="carol")["users"]


def test_racing_first_sign_ins_make_one_account(chat):
    answers = chat.at_once(lambda n: chat.signInWithJwt(signed(), username=f"name{n}"), range(6))
    assert sorted(answer.status for answer in answers) == [200] * 5 + [201]
    assert len({answer["user"]["username"] for answer in answers}) == len(chat.db.keys("chat:users:*")) == 1


@pytest.mark.parametrize("provider", PROVIDERS)
def test_tokens_shaped_as_each_provider_documents(with_keys, stack, provider):
    kid, issuer, audience, claims = PROVIDERS[provider]
    chat = with_keys(CHAT_JWT_ISSUER=issuer, CHAT_JWT_AUDIENCE=audience or "")
    token = by(kid, **{"iss": issuer, "aud": audience, "iat": int(time.time()) + 5} | claims)
    assert chat.signInWithJwt(token, username="carol").status == 201
    assert chat.getInbox(Login("carol", token)).status == 200 and stack.calls["keys"] == 1


def test_what_is_refused(chat, with_keys, stack):
    pem = (
        KEYS["rsa"]
        .public_key()
        .public_bytes(serialization.Encoding.PEM, serialization.PublicFormat.SubjectPublicKeyInfo)
    )
    faults = [
        {"iss": ISSUER[:-1]},
        {"iss": None},
        {"aud": "other"},
        {"exp": None},
        {"exp": "9" * 12},
        {"exp": float("nan")},
    ]
    faults += [
        {"sub": None},
        {"sub": ""},
        {"sub": 1.5},
        {"sub": True},
        {"sts": "pending"},
        {"nbf": int(time.time()) + 600},
    ]
    junk = [forged("none", None), "a.b.c", "..", "token"]
    for token in (*junk, by("rsa"), signed(SECRET[::-1]), *(signed(**fault) for fault in faults)):
        assert chat.signInWithJwt(token, username="carol").code == REFUSED
    own_key = {"kid": "rsa", "jku": f"{stack.url}/jwks/mine", "jwk": published("next")}
    keyed = with_keys()
    for token in (
        *junk,
        forged("HS256", pem),
        by("next", own_key),
        by("ec", {"kid": "rsa"}),
        *(by("rsa", **f) for f in faults),
    ):
        assert keyed.signInWithJwt(token, username="carol").code == REFUSED
    assert stack.calls["keys"] == 1
    assert with_keys(CHAT_JWT_AUDIENCE="chat").signInWithJwt(by("rsa"), username="carol").code == REFUSED
    assert keyed.signInWithJwt(by("rsa", exp=1), username="carol").code == (401, "jwt_expired")


def test_keys_rotate_and_are_refetched_once_a_minute_at_most(with_keys, stack):
    def status(kid):
        return chat.signInWithJwt(by(kid), username="carol").status

    chat = with_keys()
    assert [status(kid) for kid in ("rsa", "next", "next")] == [201, 401, 401]
    stack.keys.append(published("next"))
    assert (status("next"), stack.calls["keys"]) == (401, 2)
    chat.wait(61)
    assert (status("next"), status("rsa"), stack.calls["keys"]) == (200, 200, 3)
    stack.keys = [published("next")]
    chat.wait(601)
    assert (status("rsa"), status("next")) == (401, 200)


@pytest.mark.parametrize("fault", ["down", "stall", "html"])
def test_keys_that_cannot_be_fetched_are_no_way_in(with_keys, stack, monkeypatch, alice, fault):
    chat, cached = with_keys(), with_keys()
    assert cached.signInWithJwt(by("rsa"), username="carol").status == 201
    with monkeypatch.context() as patch:
        stack.faults["keys"] = fault
        patch.setattr(signing_keys, "SECONDS", 0.05 if fault == "stall" else 3)
        assert chat.getInbox(Login("carol", by("rsa"))).code == (503, "unavailable")
        assert chat.getInbox(alice).status == 200
        cached.wait(601)
        assert [cached.signInWithJwt(by(kid)).status for kid in ("rsa", "next")] == [200, 503]
        cached.wait(3600)
        assert cached.signInWithJwt(by("rsa")).status == 503
    stack.faults.clear()
    assert with_keys().signInWithJwt(by("rsa")).status == cached.signInWithJwt(by("rsa")).status == 200


@pytest.mark.parametrize(
    ("settings", "named"),
    [
        ({"CHAT_JWT_ISSUER": ISSUER}, "either CHAT_JWT_SECRET or CHAT_JWKS_URL"),
        (HS256 | {"CHAT_JWKS_URL": "https://id.example/keys"}, "not both"),
        (HS256 | {"CHAT_JWT_CLAIMS": "role=user"}, "CHAT_JWT_CLAIMS must be"),
        (HS256 | {"CHAT_JWT_CLAIMS": '{"role": []}'}, "CHAT_JWT_CLAIMS must be"),
        ({"CHAT_JWT_SECRET": SECRET}, "CHAT_JWT_SECRET needs CHAT_JWT_ISSUER"),
        (HS256 | {"CHAT_JWT_SECRET": "short"}, "CHAT_JWT_SECRET must be"),
        (
            {"CHAT_JWT_ISSUER": ISSUER, "CHAT_JWKS_URL": "http://id.example/keys"},
            "CHAT_JWKS_URL must start https://",
        ),
    ],
)
def test_a_bad_combination_of_settings_is_named(start, settings, named):
    status, error = start(**settings).getConfig().refusal
    assert status == 500 and named in error and SECRET not in error


def test_closed_sign_up_admits_the_admin_and_the_apps_users(start, alice):
    chat = start(CHAT_SIGN_UP="closed", **HS256)
    assert [chat.createUser(username=name, password=PASSWORD).status for name in ("bob", "alice", "ryo")] == [
        403,
        200,
        201,
    ]
    assert chat.signInWithJwt(signed(username="carol")).status == 201
    assert chat.getConfig(api=2).body.items() >= {"signUp": "closed", "jwt": True}.items()


def test_a_whole_number_as_sub_is_its_digits(chat):
    assert chat.signInWithJwt(signed(sub=2**70), username="carol").status == 201
    assert chat.signInWithJwt(signed(sub=str(2**70)))["user"]["username"] == "carol"


@pytest.mark.parametrize(
    ("token", "clue"),
    [
        (signed(iss="https://other.example"), "issuer"),
        (signed(aud="other"), "audience"),
        (signed(SECRET[::-1]), "signature"),
        (signed(sub=None), "sub"),
        (signed(exp=None), "exp"),
        (signed(sts="pending"), "pending"),
        (forged("none", None), "algorithm"),
    ],
    ids=range(7),
)
def test_a_refusal_names_the_check_that_failed(chat, token, clue):
    login = Login("carol", token)
    for answer in (chat.signInWithJwt(token), chat.getInbox(login), chat.verifyToken(login)):
        assert answer.code == REFUSED and clue in answer["error"]


def test_the_operator_can_ask_for_further_claims(start):
    def status(**claims):
        return chat.signInWithJwt(signed(username="carol", **claims)).status

    chat = start(**HS256, CHAT_JWT_CLAIMS='{"is_anonymous": false, "azp": ["https://a.example", "b"]}')
    refused = [{"is_anonymous": True, "azp": "b"}, {"is_anonymous": 0, "azp": "b"}, {"azp": "b"}]
    assert [status(**claims) for claims in [*refused, {"is_anonymous": False, "azp": "c"}]] == [401] * 4
    assert status(is_anonymous=False, azp="b") == 201
    assert "is_anonymous" in chat.getInbox(Login("carol", signed(is_anonymous=True)))["error"]


def test_a_routine_refresh_leaves_the_refetch_for_a_rotated_key(with_keys, stack):
    chat = with_keys()
    chat.signInWithJwt(by("rsa"), username="carol")
    chat.wait(601)
    chat.signInWithJwt(by("rsa"))
    stack.keys.append(published("next"))
    assert (chat.signInWithJwt(by("next")).status, stack.calls["keys"]) == (200, 3)


def test_the_bodys_name_serves_when_the_claimed_one_is_taken(chat, alice):
    assert chat.signInWithJwt(signed(username="alice"), username="carol")["user"]["username"] == "carol"
