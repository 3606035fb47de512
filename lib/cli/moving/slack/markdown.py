"""Turns the text of a Slack message into this chat's Markdown, so that it reads as it did in Slack."""

import re
from collections.abc import Callable
from functools import partial
from urllib.parse import quote

from lib.cli.moving.slack.short_codes import emoji_for

# Gives the words for a reference such as `@U1` or `#C1`, which comes with its label or an empty one.
Naming = Callable[[str, str], str]

_ANY_MARKUP = re.compile(r"[&<>`*_~:\\#+=|\x01-\x04]|- *-")
_TOKEN = re.compile(r"(\?|&(?:amp;)?)(?:t|token)=xox[a-z][.-][\w.%-]*(&(?:amp;)?)?")
_ENCODED_TOKEN = re.compile(r"(%(?:25)*3[Dd])xox[a-z][.-][\w.-]*")
_REFERENCE = re.compile(r"<(?P<target>(?:[@#!]|[a-zA-Z][\w+.-]*:)[^<>|\n]+)(?:\|(?P<label>[^<>]*))?>")
# A code may follow a word, but one that is also followed by one is part of something like 10:100:3.
_SHORT_CODE = (
    r"(?:(?<![A-Za-z0-9])|(?=:[^:\s]{1,80}:(?![A-Za-z0-9])))"
    r":(?P<emoji>[a-z0-9_+'-]{1,80}(?:::skin-tone-[\d-]+)?):"
)
_CODE = r"```(?P<block>(?s:.+?))``` *\n?|(?<!`)`(?P<code>[^`\n]+)`(?!`)"
# No marker reaches into code, a reference or an emoji, so a stand-in takes their place meanwhile.
_STAND_IN = "\ufffc"
_WHOLE = re.compile(f"{_CODE}|{_REFERENCE.pattern}|{_SHORT_CODE}|{_STAND_IN}")

# A marker that Slack would obey waits as a control character while the others are escaped.
_EMPHASIS = {
    "\x01": re.compile(r"\*(?<![^\W_]\*)(?<!\*\*)(?!\s)([^*\n]+)(?<!\s)\*(?![^\W_]|\*)"),
    "\x02": re.compile(r"_(?<![\w\\]_)(?<![^_]/_)(?!\s)((?:[^_\n]|(?<=[^\W_])_(?=[^\W_]))+)(?<!\s)_(?!\w)"),
    "\x03": re.compile(r"~(?<![^\W_]~)(?<!~~)(?!\s)([^~\n]+)(?<!\s)~(?![^\W_]|~)"),
}
_MARKERS = {"\x01": "**", "\x02": "_", "\x03": "~~", "\x04": "*"}
_WAITING_MARKER = re.compile("[\x01-\x04]")
_WORD = re.compile(r"[^\W_]|\ufffc")
_BARS_UNDERSCORE_AFTER = re.compile(r"[^\s*~(\[\"'“\u2018«\x01\x03]")
_BARS_UNDERSCORE_BEFORE = re.compile(r"\.?[^\W_]|[(/]")

# These would mean something here, and meant nothing in Slack.
_MISREAD = re.compile(
    r"""(?P<as_it_is> \b[A-Z]:\S* | ¯\\_ )  # A backslash escapes nothing in a Windows path or a shrug.
    | \\(?=[*_`~|\#$>+\[\].-]) | ` | \*{2,} | ~{2,}
    | (?<![^\W_]) (?: \*(?=\S) | _+(?=\S) )""",
    re.VERBOSE,
)
_MAY_BE_MISREAD = re.compile(r"[\\`*~_]")
_HEADING_OR_RULE = re.compile(r"(?m)^([ >]*+)(?=#{1,6} |\+ |(?:[*_] *){3,}$|[ |:-]{3,}$)([ :]*+)(?=[#+*_|-])")
_UNDERLINE = re.compile(r"(?m)^((?:> )?)(?====+ *$)")
_PLAIN_URL = re.compile(r"https?://[\w./:?=&%#@~+,;-]*[a-zA-Z0-9/=]", re.ASCII)


def converted(slacks: str, naming: Naming) -> str:
    if not _ANY_MARKUP.search(slacks):
        return slacks
    aside: list[re.Match[str]] = []

    def set_aside(found: re.Match[str]) -> str:
        aside.append(found)
        return _on_its_own_line(found) if found["block"] else _STAND_IN

    text = _WAITING_MARKER.sub("", _unescaped(_WHOLE.sub(set_aside, without_tokens(slacks))))
    for marker, pattern in _EMPHASIS.items():
        text = pattern.sub(partial(_emphasised, marker), text)
    text = _UNDERLINE.sub(r"\1 ", _HEADING_OR_RULE.sub(r"\1\2\\", _escaped(_with_quotes(text))))
    text = re.sub(r"\\(?=[\x01-\x04\ufffc])", "\\\\\u200b", text)  # It must not escape what follows.
    done, *pieces = _WAITING_MARKER.sub(lambda found: _MARKERS[found[0]], text).split(_STAND_IN)
    for number, (found, after) in enumerate(zip(aside, pieces, strict=True), 1):
        following = after[:1] or ("\n" if number == len(aside) else _STAND_IN)
        done += _restored(found, done[done.rfind("\n") + 1 :], following, naming) + after
    return done


def plain(slacks: str, naming: Naming) -> str:
    """Converts a text for a place that shows no Markdown, such as a topic."""
    text = _without_references(without_tokens(slacks), naming)
    return re.sub(_SHORT_CODE, lambda found: emoji_for(found["emoji"]) or found[0], text)


def without_tokens(text: str) -> str:
    """Slack adds a token to each address of a file, and it opens every file of the export."""
    if "xox" not in text:
        return text
    return _ENCODED_TOKEN.sub(r"\1", _TOKEN.sub(lambda found: found[1] if found[2] else "", text))


def _emphasised(marker: str, found: re.Match[str]) -> str:
    """Our Markdown has no emphasis after a slash, or without a word, so the text then goes plain.

    What may be a pattern such as lib/*/a/*.py, or a face such as *_*, stays as it was typed.
    """
    words, before = found[1], found.string[found.start() - 1 : found.start()]
    if not _WORD.search(words):
        return found[0] if before.strip("\x01 \n") or len(words) == 1 else words
    is_tight = marker == "\x02" and _BARS_UNDERSCORE_AFTER.match(before)
    if (is_tight or before == "/") and not _WORD.match(words.lstrip("\x01")):
        return found[0]
    if before == "/":
        return words
    if is_tight or (marker == "\x02" and _BARS_UNDERSCORE_BEFORE.match(found.string, found.end())):
        marker = "\x04"
    return marker + words + marker


def _on_its_own_line(block: re.Match[str]) -> str:
    """Slack lets a block of code start and end within a line, and Markdown does not."""
    before = block.string[block.string.rfind("\n", 0, block.start()) + 1 : block.start()]
    return "\n" * (before not in ("", "&gt;", "&gt; ")) + _STAND_IN + "\n" * (block.end() < len(block.string))


def _unescaped(text: str) -> str:
    return text.replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&")


def _escaped(text: str) -> str:
    if not _MAY_BE_MISREAD.search(text):
        return text
    return _MISREAD.sub(lambda found: found["as_it_is"] or "".join(f"\\{each}" for each in found[0]), text)


def _with_quotes(text: str) -> str:
    """Slack needs no space after the > of a quote, and its >>> quotes all that follows."""
    if ">" not in text:
        return text
    text = re.sub(r"(?ms)^>>>\s*(\S.*)", lambda found: ">" + found[1].replace("\n", "\n>"), text)
    return re.sub(r"(?m)^>(?=\S)", "> ", text)


def _restored(found: re.Match[str], before: str, following: str, naming: Naming) -> str:
    """`before` is the line so far, and `following` is the next character."""
    if found["block"]:
        code = _without_references(found["block"], naming).removeprefix("\n").removesuffix("\n")
        return f"```\n{code}\n```".replace("\n", "\n" + before)  # It may be within a quote.
    if found["code"]:
        return f"`{_without_references(found['code'], naming)}`"
    if found["emoji"]:
        return emoji_for(found["emoji"]) or found[0]
    if not found["target"]:
        return found[0]
    if not re.match("(?i)https?://|mailto:|tel:", found["target"]):
        return _escaped(_words(found, naming))
    return _link(_unescaped(found["target"]), _unescaped(found["label"] or ""), before, following)


def _link(url: str, label: str, before: str, following: str) -> str:
    label = " ".join(label.split()) or ("" if "://" in url else url.partition(":")[2])
    address = re.sub(r"[\s<>`\\]", lambda found: quote(found[0]), url)
    if label in ("", url, url.partition("://")[2]):
        stands_alone = not before[-1:].strip() and following.isspace()
        return address if stands_alone and _PLAIN_URL.fullmatch(address) else f"<{address}>"
    if re.search(r"[\[\]]", label):  # A label cannot hold these.
        return f"{_escaped(label)} <{address}>"
    space = " " * before.endswith("!")  # Without it, the link would be taken for a picture.
    return f"{space}[{_escaped(label)}]({address.replace('(', '%28').replace(')', '%29')})"


def _without_references(text: str, naming: Naming) -> str:
    """Slack marks addresses and names even inside code. This gives the text as it was typed."""
    pieces = _REFERENCE.split(text)[::3]
    words = [*(_words(found, naming) for found in _REFERENCE.finditer(text)), ""]
    return "".join(_unescaped(piece) + word for piece, word in zip(pieces, words, strict=True))


def _words(reference: re.Match[str], naming: Naming) -> str:
    target, label = _unescaped(reference["target"]), _unescaped(reference["label"] or "")
    if target[0] in "@#":
        return naming(target, label)
    if target.startswith("!date^"):
        return label or target
    if target[0] == "!":
        return "@" + (label or target[1:].replace("subteam^", "group-")).removeprefix("@")
    address = re.sub("^(mailto|tel):", "", target)
    if label in (address, address.partition("://")[2]):
        return label or address
    return f"{label} ({address})" if label else address
