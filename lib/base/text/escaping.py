"""Between a message as it was typed and its `content`, which is safe to put into HTML."""

from collections.abc import Callable

from lib.base.text import profanity

_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "'": "&#39;"})


def for_display(typed: str, mask: Callable[[str], str] = profanity.mask) -> str:
    return mask(typed).translate(_ESCAPES)


def as_typed(content: str) -> str:
    """Undoes the escaping of `for_display`."""
    if "&" not in content:
        return content
    for code, entity in reversed(_ESCAPES.items()):  # the ampersand last
        content = content.replace(entity, chr(code))
    return content
