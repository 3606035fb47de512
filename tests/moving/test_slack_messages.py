"""What the messages of Slack's export become."""

import json

import pytest
from starlette.responses import Response

from lib.cli.moving import planning
from tests.support.client import KEY, As
from tests.support.moving import counted, messages_in, site, whole
from tests.support.slack import TOKEN, channel, export, person, post, ts

SETTINGS = {"CHAT_PRESET": "team"}
PNG = b"\x89PNG\r\n\x1a\n" + bytes(40)
NEXT_DAY = 86_400


def shown(chat, *names, room="CCHAT"):
    return [tuple(each[name] for name in names) for each in messages_in(chat, room)]


def test_threads_edits_and_notices(chat, from_slack, capsys):
    notices = ["channel_join", "group_leave", "channel_topic", "bot_add", "pinned_item", "huddle_thread"]
    messages = [
        post(0.0009, "second", thread_ts=ts(0.0009), edited={"user": "UZOE", "ts": ts(60)}),
        post(0.0001, "first", subtype="me_message"),
        post(1, "This message was deleted.", "USLACKBOT", subtype="tombstone", hidden=True),
        post(2, "orphan", thread_ts=ts(1)),
        post(3, "regretted"),
        post(4, user=None, subtype="message_deleted", hidden=True, deleted_ts=ts(3)),
        post(5, "earlier words", subtype="message_changed", hidden=True),
        *(post(10 + n, "notice", subtype=kind) for n, kind in enumerate(notices)),
        post(NEXT_DAY, "reply", "USAM", thread_ts=ts(0.0009)),
        post(
            NEXT_DAY + 1,
            "to all",
            subtype="thread_broadcast",
            thread_ts=ts(0.0009),
            root=post(0.0009, "second"),
        ),
    ]
    assert from_slack(export(*messages)) == 0
    assert shown(chat, "content", "replyTo", "editedAt") == [
        ("first", None, None),
        ("second", None, 1_700_000_060_000),
        ("orphan", None, None),
        ("reply", 1, None),
        ("to all", 1, None),
    ]
    counts = counted(capsys.readouterr().out)
    assert (counts["notices, such as of joining and leaving"], counts["deleted messages"]) == (6, 2)


def test_a_reply_to_a_hidden_file_is_one_only_if_the_file_came_earlier(chat, from_slack):
    hidden, file = {"mode": "hidden_by_limit"}, {"url_private": "https://files.example/a.png"}
    assert from_slack(export(post(0, files=[file]))) == 0
    replies = [post(2 + n, "reply", thread_ts=ts(n)) for n in range(2)]
    assert from_slack(export(post(0, files=[hidden]), post(1, files=[hidden]), *replies)) == 0
    newest_first = chat.getMessages(KEY, roomId="CCHAT")["messages"]
    assert ["replyTo" in each for each in newest_first] == [False, True, False]


def test_mentions_name_people_and_only_the_channels_that_readers_knew(chat, from_slack):
    outsider = {"real_name": "Olga Outside", "name": "olga"}
    messages = [
        post(0, "<@USAM> <@UOUT> <@UGONE|pat> <#CCHAT> <#CBOARD> <#CBOARD|> <#C0|old>"),
        post(NEXT_DAY, "hello", "UOUT", user_profile=outsider),
    ]
    assert from_slack(export(*messages, groups=[channel("board", ["UZOE"])])) == 0
    assert shown(chat, "content", "mentions")[0] == (
        "@Sam Example @Olga Outside @pat #chat #private-channel #private-channel #old",
        ["USAM", "UOUT", "UGONE"],
    )


def test_apps_posts(chat, from_slack):
    def words(text):
        return {"type": "mrkdwn", "text": text}

    def rich(*elements):
        return [{"type": "rich_text", "elements": [{"type": "rich_text_section", "elements": elements}]}]

    card = {
        "pretext": "New build",
        "title": "#42",
        "title_link": "https://ci.example/42",
        "fields": [{"title": "Result", "value": "*green*"}],
        "fallback": "summary",
    }
    blocks = [
        {"type": "header", "text": {"type": "plain_text", "text": "Alert"}},
        {"type": "section", "text": words("Disk is full"), "fields": [words("db1")]},
        {"type": "actions", "elements": [{"type": "button", "text": words("Mute")}]},
    ]
    bold = {"type": "text", "text": "a < b ", "style": {"bold": True}}
    preview = {"from_url": "https://news.example/", "title": "News"}
    messages = [
        post(0, user=None, subtype="bot_message", bot_id="B1", username="Builds", attachments=[card]),
        post(
            1, "Alert", None, subtype="bot_message", bot_id="B2", bot_profile={"name": "Pager"}, blocks=blocks
        ),
        post(2, "merged", None, subtype="bot_message", bot_id="B3"),
        post(3, "once", blocks=rich({"type": "text", "text": "once"}), attachments=[preview]),
        post(4, None, blocks=rich(bold, {"type": "user", "user_id": "USAM"})),
        post(5, "commented", None, subtype="file_comment", comment={"user": "USAM", "comment": "Nice"}),
    ]
    bot = person("git", is_bot=True, profile={"real_name": "Git", "bot_id": "B3"})
    assert from_slack(export(*messages, users=[person("zoe"), person("sam"), bot])) == 0
    profiles = whole(chat)["profiles"]
    assert [(profiles[author]["name"], text) for author, text in shown(chat, "author", "content")] == [
        ("Builds", "New build\n&gt; [#42](https://ci.example/42)\n&gt; Result: **green**"),
        ("Pager", "**Alert**\nDisk is full\ndb1"),
        ("Git", "merged"),
        ("Zoe Example", "once"),
        ("Zoe Example", "**a &lt; b** @Sam Example"),
        ("Sam Example", "Nice"),
    ]


def test_tables_videos_buttons_and_forwarded_files(chat, from_slack, capsys):
    def words(text, kind="plain_text"):
        return {"type": kind, "text": text}

    table = {"type": "table", "rows": [[words("Rent", "raw_text"), None, {"type": "raw_number", "value": 0}]]}
    video = {
        "type": "video",
        "title": words("Demo"),
        "description": words("How"),
        "title_url": "https://v.example/1",
    }
    buttons = [{"text": "Open", "url": "https://ci.example/42"}, {"text": "Mute"}]
    file = {"name": "plan.pdf", "url_private": f"https://files.example/plan.pdf?t={TOKEN}"}
    messages = [
        post(0, "Budget", blocks=[{"type": "rich_text"}, table]),
        post(1, "Again", attachments=[{"blocks": [table, {"type": "new"}], "fallback": "[no preview]"}]),
        post(2, blocks=[video, {"type": "divider"}, {"type": "call"}]),
        post(3, attachments=[{"text": "Review", "actions": buttons}]),
        post(4, "Look", attachments=[{"is_share": True, "from_url": "https://a.example/", "files": [file]}]),
    ]
    assert from_slack(export(*messages)) == 0
    assert [text for [text] in shown(chat, "content")] == [
        "Budget\nRent |  | 0",
        "Again\n&gt; Rent |  | 0",
        "[Demo](https://v.example/1)\nHow",
        "&gt; Review\n&gt; [Open](https://ci.example/42)",
        "Look\nhttps://files.example/plan.pdf",
    ]
    assert counted(capsys.readouterr().out)["blocks in which no text could be read, such as calls"] == 2


def test_one_odd_value_does_not_refuse_the_export(chat, from_slack, capsys):
    messages = [
        post(0, f"<@{'x' * 300}>", reactions=[{"name": "+1", "users": [None, "USAM"]}]),
        post(1, attachments=[{"fields": [{"title": 404, "value": 0}]}, {"fields": "none"}]),
        post(2, "hi", blocks=[{"type": "actions", "elements": 5}]),
    ]
    assert from_slack(export(*messages)) == 0
    assert shown(chat, "content", "reactions") == [
        ("@" + "x" * 300, {"👍": ["USAM"]}),
        ("&gt; 404: 0", {}),
        ("hi", {}),
    ]
    assert counted(capsys.readouterr().out)["attachments that could not be read"] == 1


def test_reactions(chat, from_slack, capsys):
    reactions = [
        {"name": "clap::skin-tone-3", "users": ["USAM"], "count": 3},
        {"name": "+1", "users": ["UZOE", "USAM"], "count": 2},
        {"name": "our_logo", "users": ["USAM"], "count": 1},
    ]
    assert from_slack(export(post(0, "hi", reactions=reactions))) == 0
    assert shown(chat, "reactions") == [({"👏🏼": ["USAM"], "👍": ["UZOE", "USAM"]},)]
    counts = counted(capsys.readouterr().out)
    assert counts["reactions that the export counts, but does not list"] == 2
    assert counts["reactions with a custom emoji"] == 1


def test_the_newest_pins_come_along_and_an_unpinned_one_stays_so(chat, from_slack, capsys):
    def pinned():
        return [each["content"] for each in chat.getPins(KEY, roomId="CCHAT")["messages"]]

    messages = [*(post(n, f"m{n}", pinned_to=["CCHAT"]) for n in range(50)), post(50, "listed")]
    files = export(
        *messages, post(51, "elsewhere", pinned_to=["C9"]), channels=[channel("chat", pins=[{"id": ts(50)}])]
    )
    assert (from_slack(files), pinned()) == (0, ["listed", *(f"m{n}" for n in range(49, 0, -1))])
    assert counted(capsys.readouterr().out)["the oldest pins, past a room's 50"] == 1
    newest = chat.getPins(KEY, roomId="CCHAT")["messages"][0]
    chat.setPin(As("UZOE"), roomId="CCHAT", messageId=newest["id"], on=False)
    later = export(*messages, *(post(n, f"m{n}", pinned_to=["CCHAT"]) for n in (60, 61)))
    assert (from_slack(files), len(pinned())) == (0, 49)
    assert (from_slack(later), len(pinned())) == (0, 50)
    assert sum(bool(is_pinned) for [is_pinned] in shown(chat, "pinned")) == 50


def test_files_come_with_download_and_their_token_goes_nowhere(chat, from_slack, stack, capsys):
    answers = {"/cat.png": Response(PNG), "/old.png": Response(b"<html>Sign in", media_type="text/html")}
    with site(answers.get) as url:
        cat, old = ({"name": name[1:], "url_private": f"{url}{name}?t={TOKEN}"} for name in answers)
        outside = {"mode": "external", "title": "Budget", "url_private": f"{url}/sheet"}
        canvas = {"mode": "quip", "title": "Notes", "url_private": f"{url}/canvas?token=secret"}
        missing = [{"mode": "tombstone"}, {"mode": "hidden_by_limit"}, {"file_access": "access_denied"}]
        local = {"name": "list", "url_private": "slack.zip"}
        files = export(
            post(0, files=[cat]),
            post(1, "older", subtype="file_share", file=old),
            post(2, "others", files=[outside, canvas, *missing, local]),
            channels=[channel("chat", is_archived=True)],
        )
        assert from_slack(files) == 0
        assert shown(chat, "content", "files")[0] == (f"{url}/cat.png", [])
        assert from_slack(files, "--download") == 1
    assert [(text, [each["bytes"] for each in files]) for text, files in shown(chat, "content", "files")] == [
        ("", [PNG]),
        (f"older\n{url}/old.png", []),
        (f"others\n[Budget]({url}/sheet)\n[Notes]({url}/canvas)", []),
    ]
    printed = capsys.readouterr()
    assert counted(printed.out)["files that Slack has deleted, or has kept out of the export"] == 4
    assert "sign-in page" in printed.err
    assert "xox" not in printed.out + printed.err + json.dumps(shown(chat, "content", "data"))


def test_a_long_message_is_split_between_words_and_its_code_stays_code(chat, from_slack):
    prose, code = "word🎉 " * 5000, "\n".join(f"line {n}" for n in range(800))
    assert from_slack(export(post(0, prose), post(1, f"```{code}```"))) == 0
    *words, first, second = (text for [text] in shown(chat, "content"))
    assert "".join(words) == prose and all(each.endswith("🎉 ") for each in words)
    assert f"{first}\n{second}".replace("\n```\n```", "") == f"```\n{code}\n```"


def test_a_split_leaves_links_and_quoted_code_whole(chat, from_slack):
    links = " ".join(f"<https://a.example/{n}|{'word ' * 30}{n}>" for n in range(40))
    assert from_slack(export(post(0, links), post(1, "&gt; ```" + "a line\n" * 700 + "```"))) == 0
    texts = [text for [text] in shown(chat, "content")]
    assert [text[:5] for text in texts] == ["[word"] * 2 + ["&gt; "] * 2
    assert [text.split("\n").count("&gt; ```") for text in texts[2:]] == [2, 2]


@pytest.mark.slow
def test_a_channel_that_is_too_long_goes_on_from_archives(chat, from_slack, monkeypatch):
    def rooms():
        found = whole(chat)["rooms"].values()
        return {
            each["name"]: (
                each["frozen"],
                len(each["roles"]),
                "".join(m["content"] for m in each["messages"]),
            )
            for each in found
        }

    for name, count in {"MOST_HISTORY": 5, "ARCHIVE_MESSAGES": 3, "MOST_AFTER_ARCHIVING": 4}.items():
        monkeypatch.setattr(planning, name, count)
    like = [{"name": "+1", "users": ["USAM"]}]
    messages = [post(n, letter, reactions=like) for n, letter in enumerate("abcdefghijk")]
    archives = {"chat-archive-1": (True, 2, "abc"), "chat-archive-2": (True, 2, "def")}
    assert (from_slack(export(*messages[:8])), rooms()) == (0, archives | {"chat": (False, 2, "gh")})
    assert shown(chat, "reactions", room="CCHAT-archive-2") == [({"👍": ["USAM"]},)] * 3
    assert (from_slack(export(*messages)), rooms()) == (0, archives | {"chat": (False, 2, "ghijk")})
    for later in (messages[1:], messages[3:], messages[2:7], messages[5:8]):
        assert (from_slack(export(*later)), rooms()) == (
            0,
            archives | {"chat": (False, 2, "ghijk")},
        )
