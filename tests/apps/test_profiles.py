import pytest

from tests.support.client import KEY, PASSWORD, As

DATA = {"id": "x", "seq": 2**63, "timestamp": 1.5, "": [None, {}, [], "<&>"], "reactions": {"é": True}}


def nested(levels):
    return {"a": nested(levels - 1)} if levels > 1 else {}


def put(app, **fields):
    return app.putUsers(KEY, users=[{"id": "zoe", **fields}])["profiles"][0]


def test_what_is_left_out_stays_and_an_empty_string_clears(app):
    first = put(app, name="Zoë <Müller>", avatar="https://img.example/z.png", data=DATA)
    name = app.own("zoe").name
    assert (
        first
        == put(app)
        == {
            "username": name,
            "id": "zoe",
            "name": "Zoë <Müller>",
            "avatar": "https://img.example/z.png",
            "data": DATA,
        }
    )
    cleared = put(app, name="", avatar="", data=nested(8))
    assert cleared == {"username": name, "id": "zoe", "data": nested(8)}
    assert app.getProfiles(app.own("other"), users=f"nobody,{name.upper()},*")["profiles"] == [cleared]


@pytest.mark.parametrize(
    "entry",
    [
        {"id": ""},
        {"id": None},
        {"id": 1.5},
        {"id": True},
        {"id": "x" * 256},
        {"name": " \u200b"},
        {"name": "x" * 101},
        {"name": "evil\u202e"},
        {"name": "two\nlines"},
        {"avatar": "http://img.example/a.png"},
        {"avatar": "javascript:alert(1)"},
        {"avatar": "https://"},
        {"data": []},
        {"data": {"a": "é" * 1030}},
        {"data": {"a": float("nan")}},
        {"data": {"a": "\ud83e"}},
        {"data": nested(9)},
    ],
)
def test_one_bad_entry_refuses_the_whole_call_and_is_named(app, entry):
    status, error = app.putUsers(KEY, users=[{"id": "good"}, {"id": "bad"} | entry]).refusal
    assert (status, error.split()[0]) == (400, f"users[1].{next(iter(entry))}")
    assert app.db.keys("chat:*") == []


def test_racing_calls_and_sign_ins_make_one_account(app):
    names = app.at_once(
        lambda n: put(app, name=f"Zoë {n}")["username"] if n % 2 else app.own("zoe").name, range(8)
    )
    assert len(set(names)) == len(app.db.keys("chat:users:*")) == 1


def test_users_name_themselves_until_the_backend_does(start_app):
    app = start_app(CHAT_MANAGED="off")
    zoe = app.own("zoe")
    assert app.setProfile(zoe, name="Zo")["profile"] == {"username": zoe.name, "name": "Zo"}
    assert app.getProfiles(zoe, users=zoe.name, selfNamed=1)["selfNamed"] == [zoe.name]
    assert app.setProfile(zoe, name="shit").status == 400
    put(app, name="Zoë")
    assert app.setProfile(zoe, name="Zo").status == 403
    assert app.getProfiles(zoe, users=zoe.name, selfNamed=1)["selfNamed"] == []


@pytest.mark.parametrize(
    ("usernames", "claims", "expected"),
    [
        ("generated", {"name": "Zoë", "picture": "http://a.example/"}, {"name": "Zoë"}),
        (
            "generated",
            {"name": 5, "user_metadata": {"full_name": "Zoë", "avatar_url": "https://a.example/"}},
            {"name": "Zoë", "avatar": "https://a.example/"},
        ),
        ("chosen", {"name": "Zoë"}, {}),
    ],
)
def test_claims_fill_what_the_backend_has_not_set(start_app, usernames, claims, expected):
    app = start_app(CHAT_USERNAMES=usernames)
    zoe = app.own("zoe", username="wanted", **claims)
    assert (zoe.name == "wanted") == (usernames == "chosen")
    assert app.getProfiles(zoe, users=zoe.name)["profiles"] == [{"username": zoe.name} | expected]
    put(app, name="Dr Müller")
    app.own("zoe", name="Changed")
    assert app.getProfiles(zoe, users=zoe.name)["profiles"][0]["name"] == "Dr Müller"


def test_the_id_shows_once_the_backend_has_used_it_and_all_goes_with_the_account(app):
    zoe = app.own("own-id", name="Zoë")
    app.getInbox(As("own-id"))
    assert app.getProfiles(KEY, users=zoe.name)["profiles"][0]["id"] == "own-id"
    app.deleteAccount(KEY, user=zoe.name)
    assert app.getProfiles(KEY, users=zoe.name)["profiles"] == app.keys_holding("Zoë") == []
    assert app.keys_holding("own-id") == []
    assert app.putUsers(KEY, users=[{"id": "own-id"}])["profiles"] == [{"username": zoe.name, "id": "own-id"}]


def test_people_are_found_by_the_name_that_they_have_now(v2, alice, bob):
    def found(part):
        return [profile["username"] for profile in v2.searchProfiles(alice, q=part)["profiles"]]

    v2.setProfile(bob, name="Zoë Müller [*]")
    v2.db.delete("chat:index:names")  # as an earlier release left it
    assert [found(part) for part in ("ZOE MULL", "bo", "[*]", "a*", "z")] == [["bob"]] * 3 + [[]] * 2
    answer = v2.searchProfiles(alice, q="zoë")
    assert (answer["selfNamed"], answer.calls["redis"]) == (["bob"], 2)
    v2.setProfile(bob, name="Alice Two")
    assert (found("zoe"), found("alice")) == ([], ["alice", "bob"])
    v2.deleteAccount(bob, password=PASSWORD)
    assert v2.db.keys("chat:index:names") == []


def test_an_apps_users_cannot_look_for_each_other(app):
    assert app.searchProfiles(app.own("zoe"), q="sam").status == 403


def test_a_change_to_a_profile_is_announced_without_its_content(app):
    def told(**fields):
        return app.putUsers(KEY, users=[{"id": "zoe", **fields}]).events

    assert told(name="Visitor") == told(name="Visitor") == []
    channel = f"profile-{app.own('zoe').name}"
    assert told(newId="customer-1", name="Zoë") == [(channel, "profile-updated", {"changed": True})]


def test_only_the_backend_can_get_profiles_by_its_own_ids(app):
    zoe, _ = app.own("zoe"), app.own("gone")
    [sam] = app.putUsers(KEY, users=[{"id": 7, "name": "Sam"}])["profiles"]
    app.deleteAccount(KEY, userId="gone")
    found = app.getProfiles(KEY, userIds="7,nobody,gone,zoe")["profiles"]
    assert found == [sam, {"username": zoe.name, "id": "zoe"}]
    assert app.getProfiles(zoe, userIds="7").status == 400
    assert app.getProfiles(KEY, userIds="7", users=zoe.name).status == 400
