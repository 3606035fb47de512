"""Upstash's REST protocol in front of Valkey. For development only."""

import asyncio
import base64
import hashlib
import hmac
import json
import re
from importlib.resources import files
from typing import Any

from starlette.requests import Request
from starlette.responses import JSONResponse
from starlette.routing import Route

from lib.base.text import Json

PREFIX = "/upstash"
SCAN_PAGE = 1000  # Upstash gives about this many keys, whatever COUNT says.
DECLARED_KEYS = files("lib.server").joinpath("declared_keys.lua").read_text("utf-8")

Link = tuple[asyncio.StreamReader, asyncio.StreamWriter]


class ErrorReply(str):
    pass


class UpstashGateway:
    def __init__(self, socket_path: str, token: str) -> None:
        self._socket_path = socket_path
        self._authorization = f"Bearer {token}".encode()
        self._idle: list[Link] = []
        self._digests: dict[str, str] = {}  # Maps a script's digest as it was sent to the one in Valkey.
        self.routes = [
            Route(PREFIX + mode, self._serve, methods=["POST"]) for mode in ("", "/pipeline", "/multi-exec")
        ]

    def for_valkey(self, words: list[str]) -> list[str]:
        match words:
            case ["EVAL" | "eval", source, *rest]:
                rewritten = _with_declared_keys(source)
                self._digests[_digest(source)] = _digest(rewritten)
                return ["EVAL", rewritten, *rest]
            case ["EVALSHA" | "evalsha", digest, *rest]:
                return ["EVALSHA", self._digests.get(digest, digest), *rest]
            case ["SCAN", *options, "COUNT", count]:
                return ["SCAN", *options, "COUNT", str(min(int(count), SCAN_PAGE))]
        return words

    async def _serve(self, request: Request) -> JSONResponse:
        if not hmac.compare_digest(request.headers.get("authorization", "").encode(), self._authorization):
            return JSONResponse({"error": "Unauthorized"}, 401)
        mode = request.scope["path"].removeprefix(PREFIX)
        try:
            body = await request.json()
            commands = [_encode(self.for_valkey(_words(command))) for command in (body if mode else [body])]
        except (ValueError, TypeError):
            return JSONResponse({"error": "ERR failed to parse command"}, 400)
        if mode == "/multi-exec":
            replies = (await self._run([_encode(["MULTI"]), *commands, _encode(["EXEC"])]))[-1]
        else:
            replies = await self._run(commands)
        if isinstance(replies, ErrorReply):
            return JSONResponse({"error": replies}, 400)
        results = [_result(reply, request.headers.get("upstash-encoding") == "base64") for reply in replies]
        return (
            JSONResponse(results) if mode else JSONResponse(results[0], 400 if "error" in results[0] else 200)
        )

    async def _run(self, commands: list[bytes]) -> list[Any]:
        reader, writer = (
            self._idle.pop() if self._idle else await asyncio.open_unix_connection(self._socket_path)
        )
        writer.write(b"".join(commands))
        replies = [await _read_reply(reader) for _ in commands]
        self._idle.append((reader, writer))
        return replies


def _with_declared_keys(source: str) -> str:
    """Valkey does not know the key-locking flag, so a check in Lua takes its place."""
    shebang, _, body = source.partition("\n")
    plain = re.sub("allow-key-locking,|,?allow-key-locking", "", shebang, count=1)
    return source if plain == shebang else f"{plain}\n{DECLARED_KEYS}{body}"


def _digest(source: str) -> str:
    return hashlib.sha1(source.encode()).hexdigest()


def _words(command: object) -> list[str]:
    if not isinstance(command, list) or not command:
        raise TypeError
    return [word if isinstance(word, str) else json.dumps(word) for word in command]


def _encode(words: list[str]) -> bytes:
    parts = [word.encode() for word in words]
    return b"*%d\r\n" % len(parts) + b"".join(b"$%d\r\n%s\r\n" % (len(part), part) for part in parts)


async def _read_reply(reader: asyncio.StreamReader) -> Any:
    line = (await reader.readuntil(b"\r\n"))[:-2]
    kind, rest = line[:1], line[1:]
    if kind == b"+":
        return "OK" if rest == b"OK" else rest
    if kind == b"-":
        return ErrorReply(rest.decode(errors="replace"))
    number = int(rest)
    if kind == b":":
        return number
    if number < 0:
        return None
    if kind == b"$":
        return (await reader.readexactly(number + 2))[:-2]
    return [await _read_reply(reader) for _ in range(number)]


def _result(reply: Any, in_base64: bool) -> Json:
    def plain(value: Any) -> Any:
        if isinstance(value, bytes):
            return (base64.b64encode(value) if in_base64 else value).decode(errors="replace")
        return [plain(item) for item in value] if isinstance(value, list) else value

    return {"error": reply} if isinstance(reply, ErrorReply) else {"result": plain(reply)}
