"""Serving under a path, such as /chat, behind a proxy that may or may not have taken the path off."""

import re

from starlette.responses import RedirectResponse
from starlette.types import ASGIApp, Receive, Scope, Send

from lib.edge import page
from lib.server.bucket_server import PREFIX


def under(base: str, app: ASGIApp) -> ASGIApp:
    async def mounted(scope: Scope, receive: Receive, send: Send) -> None:
        path = scope["path"]
        if "//" in path:  # A proxy that puts / in place of /chat leaves //embed.js.
            path = re.sub("/+", "/", path)
        query = scope["query_string"].decode("latin-1")
        if base and path == base and scope.get("method") in ("GET", "HEAD") and "action=" not in query:
            # The page's addresses are relative to its folder.
            await RedirectResponse(f"{base}/?{query}".removesuffix("?"))(scope, receive, send)
        else:
            await app({**scope, "path": _without(base, path) if base else path}, receive, send)

    return mounted


def _without(base: str, path: str) -> str:
    """With a base such as /api or /page, a path may only seem to have it still."""
    rest = path.removeprefix(base) if path.startswith(f"{base}/") else path
    return path if _is_served(path) and not _is_served(rest) else rest


def _is_served(path: str) -> bool:
    return page.has(path) or path.startswith((f"{PREFIX}/", "/api/chat-rooms"))
