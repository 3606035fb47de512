"""People and rooms are found by their names as people type them."""

import pytest

from lib.admin import listing
from tests.operating.test_operators import every
from tests.support.client import KEY


@pytest.fixture
def app(start_app):
    app = start_app(CHAT_SERVER_KEY=KEY, CHAT_MANAGED="off", CHAT_SIGN_UP="open")
    app.putUsers(KEY, users=[{"id": "a1", "name": "Zoë Müller"}, {"id": "a2", "name": "Ingrid Müller"}])
    app.user("kenji-sato")
    return app


@pytest.mark.parametrize(
    ("q", "wanted"),
    [
        ("Müller Zoë", ["Zoë Müller"]),
        ("muller,zoe", ["Zoë Müller"]),
        ("@Zoë  Müller", ["Zoë Müller"]),
        ("@Kenji-Sato", ["kenji-sato"]),
        ("sato kenji", ["kenji-sato"]),
        ("Zoë Ingrid", []),
        ("@@", []),
    ],
)
def test_every_search_for_people_takes_words_in_any_order(app, q, wanted):
    for action in ("searchProfiles", "listUsers"):
        found = app.call(action, KEY, {"q": q})["profiles"]
        assert [each.get("name", each["username"]) for each in found] == wanted


def test_a_room_is_found_by_its_title_as_it_is_shown(app):
    public, private = app.public(KEY, "general"), app.private(app.own("a1"), "kenji-sato")
    direct = app.managed("a2", room="direct", direct=True)
    for q, wanted in (
        ("#general", [public]),
        ("Müller Zoë", [private]),
        ("Zoë Müller, @kenji-sato", [private]),
        ("Ingrid", [direct]),
    ):
        assert [room["id"] for room in app.listRooms(KEY, q=q)["rooms"]] == wanted


def test_people_are_sorted_by_name_across_pages(app, monkeypatch):
    monkeypatch.setattr(listing, "TO_SEARCH", 9)
    monkeypatch.setattr(listing, "USERS_IN_LIST", 4)
    names = [
        "Ann Lee",
        "anna",
        "Émile",
        "Eve",
        "Ingrid Müller",
        "kenji-sato",
        *["Sam"] * 20,
        "Zoë Müller",
        "佐藤",
    ]
    new = [name for name in reversed(names) if name not in ("Ingrid Müller", "kenji-sato", "Zoë Müller")]
    app.putUsers(KEY, users=[{"id": f"n{n}", "name": name} for n, name in enumerate(new)])

    def listed(**query):
        found = every(app, "listUsers", KEY, "profiles", order="name", **query)
        assert len({each["username"] for each in found}) == len(found)
        return [each.get("name", each["username"]) for each in found]

    assert listed() == names
    assert listed(q="müller") == ["Ingrid Müller", "Zoë Müller"]
    assert listed(q="sam")[-20:] == ["Sam"] * 20
    assert app.listUsers(KEY, order="name", cursor="12").status == 400
