"""Finds the words in a message's `blocks` and `attachments`, and writes them as Slack's own markup."""

from collections.abc import Iterator

from lib.base.text import Json
from lib.cli.moving.item_fields import object_in, objects_in, text_in
from lib.cli.moving.tally import Tally

_STYLES = {"code": "`", "strike": "~", "italic": "_", "bold": "*"}
_REFERENCES = {
    "user": ("@", "user_id"),
    "channel": ("#", "channel_id"),
    "usergroup": ("!subteam^", "usergroup_id"),
    "broadcast": ("!", "range"),
}


def whole_text(message: Json, tally: Tally) -> str:
    """A person's blocks only repeat `text`. An app's are what Slack showed, and `text` sums them up."""
    text, blocks = text_in(message, "text"), objects_in(message, "blocks")
    if not text or any(block.get("type") != "rich_text" for block in blocks):
        shown = _lines(*map(_block, blocks))
        text = shown if text in shown else _lines(text, shown)
    for attachment in objects_in(message, "attachments"):
        is_preview = attachment.get("from_url") or attachment.get("original_url")
        if is_preview and text and not attachment.get("is_share"):
            tally.changed("previews of links")
        else:
            text = _lines(text, *_attachment(attachment))
    return text


def _attachment(attachment: Json) -> Iterator[str]:
    """Slack drew a bar beside it, so it becomes a quote."""
    fields = (
        ": ".join(filter(None, (text_in(field, "title"), str(field.get("value") or ""))))
        for field in objects_in(attachment, "fields")
    )
    title = link(text_in(attachment, "title_link"), text_in(attachment, "title"))
    blocks = map(_block, objects_in(attachment, "blocks"))
    body = _lines(title, text_in(attachment, "text"), *fields, *blocks) or text_in(attachment, "fallback")
    image = link(text_in(attachment, "image_url"))
    yield text_in(attachment, "pretext")
    yield _quoted(_lines(text_in(attachment, "author_name"), body, image, text_in(attachment, "footer")))


def _block(block: Json) -> str:
    """Reads a block, or any element of one. A button that has no address was no more than a control."""
    kind = text_in(block, "type")
    parts = [_block(each) for name in ("fields", "elements") for each in objects_in(block, name)]
    match kind:
        case "mrkdwn" | "plain_text" | "markdown":
            return text_in(block, "text")
        case "text":
            return _styled(block, _escaped(text_in(block, "text")))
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
