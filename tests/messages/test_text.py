import html
import random
import re
from importlib.resources import files

import pytest
from better_profanity import profanity as library
from hypothesis import given, settings
from hypothesis import strategies as st

from lib.base import text
from lib.base.text import profanity
from lib.base.text.profanity import MASK

ORDINARY = {
    line
    for line in files("lib.base.text").joinpath("ordinary_words.txt").read_text().splitlines()
    if line[0] != "#"
}
LISTED = set(files("better_profanity").joinpath("profanity_wordlist.txt").read_text().lower().splitlines())
PROFANE = sorted(LISTED - ORDINARY)


@pytest.fixture
def shown(chat, alice):
    room = chat.private(alice, "bob")

    def send(content):
        chat.db.delete(f"chat:messages:{room}")
        answer = chat.say(alice, room, content)
        assert len(answer.events) == 3
        return answer["message"]["content"]

    return send


def test_masking(shown):
    for typed, expected in {
        "well, SHIT!\nfuck?": "well, ███!\n███?",
        "sh1t a$$ f*ck b.i.t.c.h f_u_c_k": "███ ███ ███ ███ ███",
        "oh s h i t": "oh ███",
        "*bitch* (shit) _shit_ shit's": "*███* (███) _███_ ███&#39;s",
        "a blow job": "a ███",
        "你fuck你": "你███你",
        "İ shit": "İ ███",
        "shit HTTPS://example.com/shit?a=1&b=2 shit": "███ HTTPS://example.com/shit?a=1&amp;b=2 ███",
        "oh sh\u200bit\u200b!": "oh ███\u200b!",
        "ｏｈ ｓｈｉｔ, 𝐟𝐮𝐜𝐤 ⓢⓗⓘⓣ™ ﬁne": "ｏｈ ███, ███ ███™ ﬁne",  # noqa: RUF001
        "a clusterfuck of APESH1T fvcktards, raghead": "a ███ of ███ ███, ███",
        "cum laude, cum": "cum laude, ███",
        "shit@ shit@home": "███@ ███@home",
        "brb \ud83e": "brb \ufffd",
    }.items():
        assert shown(typed) == expected


def test_ordinary_text_is_left_alone(shown):
    for typed in (
        "oh my god, kill the stupid job in room 455 and strip the fat off the pot roast",
        "a classic passage on Scunthorpe by Cassandra Hancock",
        "shiitake, Matsushita, Harshit, a snigger in Niger, a passholder with a shuttlecock",
        "the pen is mightier, as she said",
        "took 45s, then 4.5s; see A.5.5 and 7175; 7*7",
        "**** * * *** [[AQUARIUM]]",
        "cumé assé asse\u0301, er aß",
        "à plus tard, je suis en retard, ja hoor, magna cum laude, Homo sapiens, a KVM switch",
        "www.example.org/blue-ass ftp://example.org/ass git+ssh://host/ass dick.ass+1@mail.example.org",
    ):
        assert shown(typed) == typed


def test_any_text_comes_back_escaped_and_otherwise_whole(shown):
    @settings(max_examples=60)
    @given(st.text(st.characters(codec="utf-8") | st.sampled_from("&<>\"' shit"), min_size=1, max_size=300))
    def check(typed):
        content = shown(f"#{typed}")
        assert not set(content) & set("<>\"'")
        assert re.fullmatch(
            ".+".join(map(re.escape, html.unescape(content).split(MASK))), f"#{typed}", re.DOTALL
        )

    check()


@pytest.mark.parametrize("character", ['"', "\x01", "茶", "🦊", "ass "])
def test_the_longest_messages_fit_an_event(shown, character):
    assert shown(character * (999 // text.length(character)) + ".")


def test_every_listed_word_is_masked_unless_it_is_ordinary():
    assert [word for word in PROFANE if MASK not in profanity.mask(f"so {word} then")] == []
    assert [word for word in ORDINARY if profanity.found_in(word)] == []


def test_verdicts_agree_with_the_librarys_on_respelt_and_misspelt_words():
    rng, judge = random.Random(1), type(library)(PROFANE)
    for word in rng.sample([word for word in PROFANE if word.isalpha()], 300):
        respelt = word[0] + "".join(
            rng.choice(library.CHARS_MAPPING.get(letter, letter)) for letter in word[1:]
        )
        for candidate in (respelt.upper(), f"q{word}", f"{word}q"):
            has_stem = any(stem in word for stem in profanity.STEMS)
            assert profanity.found_in(candidate) == (has_stem or judge.contains_profanity(candidate)), (
                candidate
            )


@given(st.text(st.characters(codec="utf-8")), st.integers(0, 20))
def test_cutting_never_splits_a_character(typed, units):
    start, end = text.first(units, typed), text.last(units, typed)
    assert typed.startswith(start) and typed.endswith(end)
    for part in (start, end):
        assert min(units - 1, text.length(typed)) <= text.length(part) <= units


@pytest.mark.parametrize(("where", "masked"), [("all", 5), ("public", 2), ("off", 0)])
def test_where_messages_are_masked(start, ryo, where, masked):
    chat = start(CHAT_PROFANITY=where)
    rooms = (
        chat.public(ryo),
        chat.group(ryo),
        chat.group(ryo, name="B", password="b"),
        chat.private(ryo, "bob"),
    )
    answers = [chat.say(ryo, room, "<shit>") for room in rooms]
    room, seat, _ = chat.ephemeral()
    answers.append(chat.sendEphemeralMessage(seat, roomId=room, content="<shit>"))
    expected = ["&lt;███&gt;"] * masked + ["&lt;shit&gt;"] * (5 - masked)
    assert [answer["message"]["content"] for answer in answers] == expected


def test_an_operators_own_words(start, alice):
    chat = start(
        CHAT_ALLOWED_WORDS="Damn, bad ass, dick",
        CHAT_BLOCKED_WORDS=' "Crypto scam", хуй，笨蛋, enculé, 1488, c++, hell, 🍆, 씨발,,',  # noqa: RUF001
    )
    room = chat.private(alice, "bob")
    for typed, expected in {
        "damn, a bad ass ass": "damn, a bad ass ███",
        "a CRYPTO scam from hell, 1488": "a ███ from ███, ███",
        "ХУЙ страхуйте 你是笨蛋吗": "███ страхуйте 你是███吗",
        "encule\u0301 c++ c a🍆 씨발": "███ ███ c a███ ███",
    }.items():
        assert chat.say(alice, room, typed)["message"]["content"] == expected
    assert chat.user("dick")
    assert chat.createGroup(alice, name="crypto scam").status == 400
