"""Measuring and cutting text as JavaScript does."""

from lib.base.errors import ApiError


def length(typed: str) -> int:
    """Counts UTF-16 units, which is what a JavaScript client counts."""
    return len(typed) if typed.isascii() else len(typed.encode("utf-16-le")) // 2


def at_most(units: int, typed: str, label: str) -> str:
    if length(typed) > units:
        raise ApiError(400, f"{label} must be {units} characters or less")
    return typed


def first(units: int, typed: str) -> str:
    return typed.encode("utf-16-le")[: 2 * units].decode("utf-16-le", "ignore")


def last(units: int, typed: str) -> str:
    return first(units, typed[::-1])[::-1]
