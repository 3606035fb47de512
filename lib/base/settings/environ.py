"""Values from the environment, read as people paste them. An error names the setting and never its value."""

import re
from collections.abc import Mapping
from urllib.parse import SplitResult, urlsplit

from lib.base.errors import SettingsError

Environ = Mapping[str, str]

MAX_PHRASE = 60


def read(environ: Environ, name: str) -> str:
    """Returns a setting without the spaces, quotes, byte-order mark or `export NAME=` that came along with
    it.
    """
    value = environ.get(name, "").replace("\ufeff", "").strip()
    value = re.sub(rf"^(export\s+)?{name}\s*=\s*", "", value)
    if len(value) > 1 and value[0] + value[-1] in ('""', "''", "\u201c\u201d", "\u2018\u2019"):
        return value[1:-1].strip()
    return value


def read_secret(environ: Environ, name: str) -> str:
    """Many hosts do not fill in a reference, and its text would be a secret that anyone can guess."""
    value = read(environ, name)
    if re.search(r"\$\{\{? ?[A-Za-z_][\w.:-]* ?\}", value):
        raise SettingsError(f"{name} has a ${{REFERENCE}} that was not filled in. Give the value itself")
    return value


def required(values: Mapping[str, str]) -> list[str]:
    if missing := [name for name, value in values.items() if not value]:
        raise SettingsError(f"Missing setting: {', '.join(missing)}")
    if garbled := [name for name, value in values.items() if not re.fullmatch(r"[!-~]+", value)]:
        raise SettingsError(f"{garbled[0]} holds a space or a character outside ASCII")
    return list(values.values())


def listed(environ: Environ, name: str) -> tuple[str, ...]:
    return tuple(re.findall(r"""[^\s,"']+""", read(environ, name)))


def phrases(environ: Environ, name: str) -> tuple[str, ...]:
    parts = re.split("[,\n\u060c\u3001\uff0c]", read(environ, name))
    found = tuple(filter(None, (part.strip().strip("\"'") for part in parts)))
    if any(len(phrase) > MAX_PHRASE for phrase in found):
        raise SettingsError(
            f"{name} takes words and phrases of up to {MAX_PHRASE} characters, between commas"
        )
    return found


def choice(environ: Environ, name: str, *choices: str) -> str:
    """Returns the setting's value, or the first choice if it has none."""
    value = read(environ, name).lower() or choices[0]
    if value not in choices:
        raise SettingsError(f"{name} must be {', '.join(choices[:-1])} or {choices[-1]}")
    return value


def number(environ: Environ, name: str, default: int, least: int = 1, most: int = 999_999_999) -> int:
    value = read(environ, name) or str(default)
    if not re.fullmatch(r"[0-9]{1,9}", value) or not least <= int(value) <= most:
        raise SettingsError(f"{name} must be a whole number from {least} to {most}")
    return int(value)


def http_url(value: str, name: str) -> SplitResult:
    try:
        url = urlsplit(value)
        if url.scheme in ("http", "https") and url.hostname and url.port != 0:
            return url
    except ValueError:
        pass
    raise SettingsError(f"{name} must be a URL that starts https:// or http://")


def is_secure(url: SplitResult) -> bool:
    """Says whether the URL is encrypted or on this machine."""
    return url.scheme == "https" or (
        url.scheme == "http" and url.hostname in ("127.0.0.1", "::1", "localhost")
    )


def is_vercel(environ: Environ) -> bool:
    """A project can hide VERCEL. The others are the runtime's own."""
    return any(environ.get(name) for name in ("VERCEL", "VERCEL_IPC_PATH", "__VC_HANDLER_ENTRYPOINT"))
