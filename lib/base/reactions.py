"""The reactions to one message: who gave which emoji."""

from functools import cache

from lib.base.errors import ApiError

MAX_EMOJI = 20
MAX_REACTIONS = 200
EMOJI_STYLE = "\ufe0f"

Reactions = dict[str, list[str]]


def emoji(typed: str) -> str:
    """In its fully qualified form."""
    found = _emoji_by_bare_form().get(typed.replace(EMOJI_STYLE, "")) if len(typed) < 32 else None
    if not found:
        raise ApiError(400, "emoji must be exactly one emoji")
    return found


def added(reactions: Reactions, emoji: str, name: str) -> Reactions:
    if name in reactions.get(emoji, ()):
        return reactions
    more = reactions | {emoji: [*reactions.get(emoji, ()), name]}
    if len(more) > MAX_EMOJI or sum(map(len, more.values())) > MAX_REACTIONS:
        raise ApiError(409, f"A message can have at most {MAX_EMOJI} emoji and {MAX_REACTIONS} reactions")
    return more


def removed(reactions: Reactions, emoji: str | None, name: str) -> Reactions:
    """Without this person's reaction, or with no `emoji` without any of theirs."""
    left = {
        each: [other for other in names if other != name or emoji not in (each, None)]
        for each, names in reactions.items()
    }
    return {each: names for each, names in left.items() if names}


@cache
def _emoji_by_bare_form() -> dict[str, str]:
    from emoji import EMOJI_DATA

    return {form.replace(EMOJI_STYLE, ""): form for form in sorted(EMOJI_DATA, key=len)}
