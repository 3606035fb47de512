"""The settings of the embedded parts, which stand in for the services that the operator has not named."""

import hmac
import os
import re
import secrets
from collections.abc import MutableMapping
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

import valkey
from starlette.routing import Route

from lib.base import settings, text
from lib.base.errors import SettingsError
from lib.base.settings import BucketSettings
from lib.base.settings.environ import Environ, http_url, number, read
from lib.clients.bucket import Bucket
from lib.server import scratch
from lib.server.bucket_server import PREFIX, BucketServer
from lib.server.folder import Folder
from lib.store.engine.direct import Direct

_PLAIN_URL = re.compile(r"(https?://[\w.:\[\]-]+)((?:/[\w-][\w.-]*)*)/?", re.ASCII)
SOCKET_KEY = "local"
# Maps each secret that is made when it is not set to its file.
SECRETS = {
    "CHAT_ADMIN_PASSWORD": "admin-password",
    "CHAT_SERVER_KEY": "server-key",
    "CHAT_PUSH_KEY": "push-key",
}
_MEMORY_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def data_folder(given: Path) -> Path:
    data = given.expanduser().resolve()
    data.mkdir(mode=0o700, parents=True, exist_ok=True)
    scratch.remove_abandoned(data)
    return data


def fill_in_secrets(environ: MutableMapping[str, str], data: Path) -> dict[str, Path]:
    """Makes each secret that is not set, and keeps it for the next start. Returns the files of those."""
    kept = {name: data / file for name, file in SECRETS.items() if not read(environ, name)}
    if not read(environ, "CHAT_PUSH_CONTACT"):
        kept.pop("CHAT_PUSH_KEY", None)
    for name, file in kept.items():
        if not file.exists() or not file.read_text().strip():
            write_secret(file, _new_secret(environ, name))
        environ[name] = file.read_text().strip()
    return kept


def _new_secret(environ: Environ, name: str) -> str:
    if name == "CHAT_PUSH_KEY":  # Machines that share the backend's key must make the same one.
        return text.to_base64url(bytes.fromhex(derived_secrets(environ, "push")[0]))
    return secrets.token_hex(8 if name == "CHAT_ADMIN_PASSWORD" else 32)


def with_any_push_key(environ: Environ) -> Environ:
    """Stands in for a push key that has yet to be made, so that the other settings can be checked."""
    return {**environ, "CHAT_PUSH_KEY": read(environ, "CHAT_PUSH_KEY") or text.to_base64url(b"-" * 32)}


def write_secret(file: Path, secret: str) -> None:
    file.touch(mode=0o600)
    with file.open("w") as opened:
        opened.write(secret)
        opened.flush()
        os.fsync(opened.fileno())


def derived_secrets(environ: Environ, purpose: str) -> list[str]:
    """Derives them from the backend's keys, so that they outlive a restart and are alike on all machines."""
    keys = settings.server_keys(environ)
    return [hmac.new(key.encode(), purpose.encode(), "sha256").hexdigest() for key in keys]


def socket_settings(environ: Environ, url: str) -> dict[str, str]:
    secret = derived_secrets(environ, "sockets")[0]
    return {"PUSHER_URL": url, "PUSHER_APP_ID": "1", "PUSHER_KEY": SOCKET_KEY, "PUSHER_SECRET": secret}


def folder(environ: Environ, url: str, data: Path) -> Folder | None:
    """Returns the store of files in the data folder, or None if the settings name a bucket."""
    if read(environ, "CHAT_S3_URL"):
        return None
    secret = "".join(derived_secrets(environ, "files")[:1]) or "unused"
    own = {"CHAT_S3_URL": url + PREFIX, "CHAT_S3_KEY_ID": "local", "CHAT_S3_SECRET": secret}
    bucket = BucketSettings.load({**environ, **own})
    return Folder(bucket, data / "files") if bucket else None


def file_routes(environ: Environ, files: Bucket | None) -> list[Route]:
    others = derived_secrets(environ, "files")[1:]
    return BucketServer(files, others).routes if isinstance(files, Folder) else []


def public_url(environ: Environ, flag: str | None = None) -> str:
    name, given = ("--url", flag) if flag else ("CHAT_PUBLIC_URL", read(environ, "CHAT_PUBLIC_URL"))
    if not given:
        return ""
    if not (parts := _PLAIN_URL.fullmatch(http_url(given, name).geturl())):
        raise SettingsError(f"{name} must be a plain address, such as https://example.com/chat")
    return parts[1].lower() + parts[2].removesuffix("/api/chat-rooms")


def redis_url(environ: Environ) -> str:
    url = read(environ, "REDIS_URL")
    if not url:
        return url
    if not url.startswith(("redis://", "rediss://", "unix://", "valkey://", "valkeys://")):
        raise SettingsError("REDIS_URL must start redis://, rediss:// or unix://")
    # The parser's own errors quote what it took for the port, which may be part of the password.
    with suppress(ValueError, TypeError, valkey.ValkeyError):
        parts = urlsplit(url)
        if not parts.fragment and (parts.scheme == "unix" or "@" not in parts.path + parts.query):
            Direct(url)
            return url
    raise SettingsError("REDIS_URL cannot be read. In a password, write / # ? and @ as %2F %23 %3F and %40.")


def memory_bytes(environ: Environ) -> int:
    """The default is half of the machine's or container's memory, since a rewrite can double the use."""
    sizes = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    for path in _MEMORY_LIMITS:
        with suppress(OSError, ValueError):
            sizes.append(int(Path(path).read_text()))
    return number(environ, "CHAT_MEMORY_MB", min(sizes) // 2**21) * 2**20
