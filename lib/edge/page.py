"""Serves public/ wherever no CDN does: locally and on Lambda."""

from functools import cache
from pathlib import Path
from urllib.parse import urlsplit

from starlette.responses import Response

from lib.clients.services import Services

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


def response(path: str, services: Services | None) -> Response:
    file = _files()[path]
    return Response(file.read_bytes(), media_type=TYPES[file.suffix], headers=headers(services))


def headers(services: Services | None) -> dict[str, str]:
    """Without `services`, these suit any deployment. vercel.json has them, since it cannot read settings."""
    socket, bucket, avatars = "wss://*.pusher.com", "https:", "https:"
    if services:
        pusher, url = (
            services.pusher_settings,
            urlsplit(services.bucket.settings.url if services.bucket else ""),
        )
        bucket = url.netloc and f"{url.scheme}://{url.netloc}"
        if pusher.host:
            socket = f"{'wss' if pusher.tls else 'ws'}://{pusher.host}:{pusher.port}"
        if not pusher.tls:
            avatars += " http://127.0.0.1:* http://localhost:*"
    sources = {
        "default-src": ["'none'"],
        "script-src": ["'self'"],
        "style-src": ["'self'"],
        "img-src": ["'self'", "blob:", avatars, bucket],
        "media-src": ["'self'", bucket],
        "connect-src": ["'self'", socket, bucket],
        **{name: ["'none'"] for name in ("base-uri", "form-action", "frame-ancestors")},
    }
    policy = "; ".join(
        " ".join(filter(None, dict.fromkeys([name, *allowed]))) for name, allowed in sources.items()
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
