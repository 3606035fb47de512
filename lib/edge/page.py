"""Serves public/ wherever no CDN does: locally and on Lambda."""

import gzip
import hashlib
import re
from functools import cache
from pathlib import Path
from urllib.parse import urlsplit

from starlette.requests import Request
from starlette.responses import RedirectResponse, Response

from lib.clients.services import Services
from lib.edge import hosting

FOLDER = Path(__file__).parents[2] / "public"
TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
    ".json": "application/json",
    ".webmanifest": "application/manifest+json",
}
PAGES = {"/": "/index.html", "/console": "/console/index.html", "/console/": "/console/index.html"}
EMBEDDED = ("/embed.js", "/client/elements/languages/")
_TAKES_GZIP = re.compile(r"\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))", re.IGNORECASE)


def has(path: str) -> bool:
    return path in _files()


def response(path: str, request: Request, services: Services | None) -> Response:
    if path == "/console/":  # from there, the console's relative addresses would lead astray
        return RedirectResponse("../console")
    file = _files()[path]
    plain, zipped, tag = _contents(file, file.stat().st_mtime_ns)
    # An app's page runs the copy that it has while it asks for a newer one, so it outlasts a restart here.
    caching = "max-age=0, stale-while-revalidate=604800" if path.startswith(EMBEDDED) else "no-cache"
    fields = headers(services) | {"ETag": f"W/{tag}", "Cache-Control": caching, "Vary": "Accept-Encoding"}
    if tag in request.headers.get("if-none-match", ""):
        return Response(status_code=304, headers=fields)
    if _TAKES_GZIP.search(request.headers.get("accept-encoding", "")) and hosting.carries_binary(request):
        return Response(zipped, headers=fields | {"Content-Encoding": "gzip"}, media_type=TYPES[file.suffix])
    return Response(plain, headers=fields, media_type=TYPES[file.suffix])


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
        "manifest-src": ["'self'"],
        "img-src": ["'self'", "blob:", avatars, bucket],
        "media-src": ["'self'", bucket],
        "connect-src": ["'self'", socket, bucket],
        **{name: ["'none'"] for name in ("base-uri", "form-action", "frame-ancestors")},
    }
    policy = "; ".join(
        " ".join(filter(None, dict.fromkeys([name, *allowed]))) for name, allowed in sources.items()
    )
    return {
        "Access-Control-Allow-Origin": "*",  # for the modules that embed.js imports on another site
        "Content-Security-Policy": policy,
        "Referrer-Policy": "no-referrer",
        "X-Content-Type-Options": "nosniff",
    }


@cache
def _contents(file: Path, _changed_at: int) -> tuple[bytes, bytes, str]:
    plain = file.read_bytes()
    return plain, gzip.compress(plain, mtime=0), f'"{hashlib.sha256(plain).hexdigest()[:32]}"'


@cache
def _files() -> dict[str, Path]:
    found = (file for file in FOLDER.rglob("*") if file.suffix in TYPES)
    files = {f"/{file.relative_to(FOLDER).as_posix()}": file for file in found}
    return files | {path: files[name] for path, name in PAGES.items() if name in files}
