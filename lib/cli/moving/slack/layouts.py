"""Finds the words in a message's `blocks` and `attachments`, and writes them as Slack's own markup."""

from collections.abc import Iterator

from lib.base.text import Json
from lib.cli.moving.item_fields import BadItem, list_in, object_in, objects_in, text_in
from lib.cli.moving.tally import Tally

_STYLES = {"code": "`", "strike": "~", "italic": "_", "bold": "*"}
_MAY_BE_EMPTY = ("divider", "actions", "rich_text")
_REFERENCES = {
    "user": ("@", "user_id"),
    "channel": ("#", "channel_id"),
    "usergroup": ("!subteam^", "usergroup_id"),
    "broadcast": ("!", "range"),
}


def whole_text(message: Json, tally: Tally) -> str:
    """A person's blocks repeat `text`, or are tables. An app's are what Slack showed in place of `text`."""
    text, blocks = text_in(message, "text"), objects_in(message, "blocks")
    if text and all(block.get("type") in ("rich_text", "table") for block in blocks):
        text = _lines(text, *_blocks([block for block in blocks if block["type"] == "table"], tally))
    else:
        shown = _lines(*_blocks(blocks, tally))
        text = shown if text in shown else _lines(text, shown)
    for attachment in objects_in(message, "attachments"):
        if text and is_preview(attachment):
            tally.changed("previews of links")
            continue
        try:
            text = _lines(text, *_attachment(attachment, tally))
        except BadItem:
            tally.changed("attachments that could not be read")
    return text


def is_preview(attachment: Json) -> bool:
    return bool(attachment.get("from_url") or attachment.get("original_url")) and not attachment.get(
        "is_share"
    )


def _attachment(attachment: Json, tally: Tally) -> Iterator[str]:
    """Slack drew a bar beside it, so it becomes a quote."""
    fields = (
        ": ".join(filter(None, (_words(field, "title"), _words(field, "value"))))
        for field in objects_in(attachment, "fields")
    )
    title = link(text_in(attachment, "title_link"), _words(attachment, "title"))
    blocks = _blocks(objects_in(attachment, "blocks"), tally)
    body = _lines(title, _words(attachment, "text"), *fields, *blocks) or _words(attachment, "fallback")
    image = link(text_in(attachment, "image_url"))
    buttons = (
        link(text_in(each, "url"), _words(each, "text"))
        for each in objects_in(attachment, "actions")
        if each.get("url")
    )
    yield _words(attachment, "pretext")
    yield _quoted(
        _lines(_words(attachment, "author_name"), body, image, *buttons, _words(attachment, "footer"))
    )


def _blocks(blocks: list[Json], tally: Tally) -> Iterator[str]:
    for block in blocks:
        try:
            shown = _block(block)
        except BadItem:
            shown = None
        if shown:
            yield shown
        elif shown is None or block.get("type") not in _MAY_BE_EMPTY:
            tally.changed("blocks in which no text could be read, such as calls")


def _block(block: Json) -> str:
    """Reads a block, or any element of one. A button that has no address was no more than a control."""
    kind = text_in(block, "type")
    parts = [_block(each) for name in ("fields", "elements") for each in objects_in(block, name)]
    match kind:
        case "mrkdwn" | "plain_text" | "markdown":
            return text_in(block, "text")
        case "text":
            return _styled(block, _escaped(text_in(block, "text")))
        case "raw_text" | "raw_number":
            return _escaped(_words(block, "text") or _words(block, "value"))
        case "table":
            return _lines(*map(_row, list_in(block, "rows")))
        case "video":
            url = text_in(block, "title_url") or text_in(block, "video_url")
            return _lines(
                link(url, _block(object_in(block, "title"))), _block(object_in(block, "description"))
            )
        case "link":
            return link(text_in(block, "url"), text_in(block, "text"))
        case "emoji":
            return f":{text_in(block, 'name')}:"
        case "date":
            return text_in(block, "fallback")
        case "image":
            return link(text_in(block, "image_url"), text_in(block, "alt_text"))
        case "button":
            return text_in(block, "url") and link(block["url"], text_in(object_in(block, "text"), "text"))
        case "rich_text_section":
            return "".join(parts)
        case "rich_text_quote":
            return _quoted("".join(parts))
        case "rich_text_preformatted":
            return f"```{''.join(parts)}```"
        case "rich_text_list":
            is_ordered = block.get("style") == "ordered"
            return _lines(*(f"{f'{n}.' if is_ordered else '•'} {part}" for n, part in enumerate(parts, 1)))
        case "context" | "actions":
            return " ".join(filter(None, parts))
        case _ if kind in _REFERENCES:
            sign, name = _REFERENCES[kind]
            return f"<{sign}{text_in(block, name)}>"
    inner = (block.get(name) for name in ("title", "text", "accessory"))
    own = _lines(*(_block(each) for each in inner if isinstance(each, dict)))
    return f"*{own}*" if kind == "header" and own else _lines(own, *parts)


def _row(cells: object) -> str:
    return " | ".join(
        _block(cell) if isinstance(cell, dict) else "" for cell in list_in({"rows": cells}, "rows")
    )


def _words(item: Json, name: str) -> str:
    """Apps put numbers and lists where Slack asks for text."""
    given = item.get(name)
    return text_in(item, name) if isinstance(given, str | None) else str(given)


def _styled(element: Json, text: str) -> str:
    style, words = object_in(element, "style"), text.strip()
    markers = "".join(marker for name, marker in _STYLES.items() if style.get(name))
    return text.replace(words, markers[::-1] + words + markers) if words and "\n" not in words else text


def link(url: str, label: str = "") -> str:
    label = label.replace("<", "&lt;").replace(">", "&gt;")
    return f"<{url.replace('|', '%7C')}|{label}>" if url else label


def _quoted(text: str) -> str:
    """A block of code stays outside the quote, whose marks would become part of the code."""
    return text if "```" in text else "\n".join(f"&gt; {line}" for line in text.splitlines())


def _escaped(text: str) -> str:
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def _lines(*parts: str) -> str:
    return "\n".join(filter(None, parts))
