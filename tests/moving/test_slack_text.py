"""Slack's markup becomes this chat's Markdown."""

import random

import pytest

from lib.base.text import invisible
from lib.cli.moving.slack import markdown, short_codes
from tests.support.slack import TOKEN, any_text, naming


@pytest.mark.parametrize(
    ("slacks", "ours"),
    [
        ("*bold* _italic_ ~gone~ *_both_*", "**bold** _italic_ ~~gone~~ **_both_**"),
        ("2*3*4 and snake_case_name, a * b", "2*3*4 and snake_case_name, a * b"),
        ("lib/*/a/*.py /_b_/ *_* ^_^ hi ^_^", r"lib/\*/a/\*.py /\_b_/ \*\_* ^\_^ hi ^\_^"),
        ("**as typed** __init__", r"\*\*as typed\*\* \_\_init__"),
        ("a &lt;b&gt; &amp;amp; &quot;", "a <b> &amp; &quot;"),
        ("# 1 fan\n&gt;quoted\n&gt;&gt;&gt; all\nthe rest", "\\# 1 fan\n> quoted\n> all\n> the rest"),
        ("run ```make *all*\nls``` first", "run \n```\nmake *all*\nls\n```\nfirst"),
        ("`a &amp;&amp; *b* :smile: <http://x.example|x.example>`", "`a && *b* :smile: x.example`"),
        ("see <https://a.example/?a=1&amp;b=2>", "see https://a.example/?a=1&b=2"),
        ("(<https://a.example/>)", "(<https://a.example/>)"),
        ("*<https://a.example/A_(b)|the page>*", "**[the page](https://a.example/A_%28b%29)**"),
        ("<mailto:z@a.example> <tel:+123|Zoë>", "[z@a.example](mailto:z@a.example) [Zoë](tel:+123)"),
        ("<!channel> <!here|@here> <!everyone> <!subteam^S1|@ops>", "@channel @here @everyone @ops"),
        ("<!date^1392734382^{date}|18 February>", "18 February"),
        (":clap::skin-tone-3::tada: :our_logo: at 10:100:3", "👏🏼🎉 :our_logo: at 10:100:3"),
        ("Thanks:pray: 12:30:tada: root:x:0 :female-doctor::eject:", "Thanks🙏 12:30🎉 root:x:0 👩‍⚕️⏏️"),
        (f"<https://a.example/f.png?t={TOKEN}>", "https://a.example/f.png"),
        (f"<https://a.example/f?token={TOKEN}&amp;a=1>", "https://a.example/f?a=1"),
        (f"<https://a.example/?url=f%3Ft%3D{TOKEN}%26a>", "https://a.example/?url=f%3Ft%3D%26a"),
    ],
)
def test_it_reads_as_it_did(slacks, ours):
    assert markdown.converted(slacks, naming) == ours


def test_no_visible_character_is_lost_and_code_stays_as_it_was():
    chance = random.Random(1)
    for _ in range(1000):
        slacks, shown, codes = any_text(chance)
        ours = markdown.converted(slacks, naming)
        left = iter(ours)
        assert all(character in left for character in invisible.seen_only(shown)), slacks
        assert all(code in ours or code.replace("\n", "\n> ") in ours for code in codes), slacks


def test_emoji_go_by_slacks_names():
    codes = "+1 simple_smile flag-de male-technologist woman-shrugging::skin-tone-6 v::skin-tone-2 egg ours"
    assert [*map(short_codes.emoji_for, codes.split())] == [
        "👍",
        "🙂",
        "🇩🇪",
        "👨‍💻",
        "🤷🏿‍♀️",
        "✌🏻",
        "🥚",
        None,
    ]
