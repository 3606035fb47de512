"""What counts as a reaction, and how many a message holds."""

from functools import cache

from lib.base.errors import ApiError

MAX_EMOJI = 20
MAX_REACTIONS = 200
EMOJI_STYLE = "\ufe0f"

Reactions = dict[str, list[str]]


def emoji(typed: str) -> str:
    """Returns the emoji in its fully qualified form."""
    if not (found := emoji_or_none(typed)):
        raise ApiError(400, "emoji must be exactly one emoji")
    return found


def emoji_or_none(typed: str) -> str | None:
    return _emoji_by_bare_form().get(typed.replace(EMOJI_STYLE, "")) if len(typed) < 32 else None


@cache
def _emoji_by_bare_form() -> dict[str, str]:
    from emoji import EMOJI_DATA

    return {form.replace(EMOJI_STYLE, ""): form for form in sorted(EMOJI_DATA, key=len)}
