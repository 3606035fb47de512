"""Serves public/ wherever no CDN does: locally and on Lambda."""

from functools import cache
from pathlib import Path

from starlette.responses import Response

from lib.base.settings import PusherSettings

FOLDER = Path(__file__).parents[2] / "public"
TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
    ".json": "application/json",
}


def has(path: str) -> bool:
    return path in _files()


def response(path: str, pusher: PusherSettings | None) -> Response:
    file = _files()[path]
    return Response(file.read_bytes(), media_type=TYPES[file.suffix], headers=headers(pusher))


def headers(pusher: PusherSettings | None) -> dict[str, str]:
    socket = "wss://*.pusher.com"
    if pusher and pusher.host:
        socket = f"{'wss' if pusher.tls else 'ws'}://{pusher.host}:{pusher.port}"
    policy = (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        f"connect-src 'self' {socket}; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    )
    return {
        "Content-Security-Policy": policy,
        "Referrer-Policy": "no-referrer",
        "X-Content-Type-Options": "nosniff",
    }


@cache
def _files() -> dict[str, Path]:
    found = (file for file in FOLDER.rglob("*") if file.suffix in TYPES)
    files = {f"/{file.relative_to(FOLDER).as_posix()}": file for file in found}
    return files | {"/": files["/index.html"]} if "/index.html" in files else files
