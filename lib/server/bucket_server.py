"""Takes uploads and serves downloads for a folder of files. It checks each link's signature as S3 does."""

import asyncio
import calendar
import hmac
import re
import time
from collections.abc import Sequence
from dataclasses import replace

from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, Response
from starlette.routing import Route

from lib.base.downloads import OPAQUE
from lib.clients.bucket import Bucket
from lib.server.folder import Folder

PREFIX = "/bucket"
_KEY = re.compile(r"\w+(/\w+)+", re.ASCII)
_HEADERS = {
    "access-control-allow-origin": "*",
    "access-control-allow-methods": "GET, PUT",
    "access-control-allow-headers": "content-type",
    "x-content-type-options": "nosniff",
    # Files share the page's origin, so one that is opened must not be able to run anything.
    "content-security-policy": "sandbox; default-src 'none'; img-src 'self'; media-src 'self'",
}


class BucketServer:
    def __init__(self, folder: Folder, other_secrets: Sequence[str] = ()) -> None:
        """Links that were signed with one of `other_secrets` work too, so that a key can be replaced."""
        self.folder = folder
        self._signers = [folder, *(Bucket(replace(folder.settings, secret=each)) for each in other_secrets)]
        methods = ["GET", "PUT", "DELETE", "OPTIONS"]
        self.routes = [Route(PREFIX + "/{key:path}", self._serve, methods=methods)]

    async def _serve(self, request: Request) -> Response:
        key = request.path_params["key"]
        if request.method == "OPTIONS":
            return Response(headers=_HEADERS)
        if not (_KEY.fullmatch(key) and self._is_signed(request, key)):
            return Response("The signature does not match, or has expired", 403, _HEADERS)
        return await self.answer(request, key)

    async def answer(self, request: Request, key: str) -> Response:
        if request.method == "PUT":
            return Response(status_code=await self._receive(request, key), headers=_HEADERS)
        if self.folder.size_of(key) is None:
            return Response(status_code=404, headers=_HEADERS)
        query = request.query_params
        asked = {key.removeprefix("response-"): query[key] for key in query if key.startswith("response-")}
        return FileResponse(self.folder.file(key), headers={"content-type": OPAQUE} | asked | _HEADERS)

    async def _receive(self, request: Request, key: str) -> int:
        """Stores an upload, whose length the link's signature has fixed."""
        try:
            with self.folder.new_part() as part:
                await asyncio.to_thread(
                    self.folder.reserve, part, int(request.headers.get("content-length", 0))
                )
                async for chunk in request.stream():
                    part.write(chunk)
                await asyncio.to_thread(self.folder.keep, part, key)
        except ClientDisconnect:
            return 400
        except OSError:
            return 507
        return 200

    def _is_signed(self, request: Request, key: str) -> bool:
        query = request.query_params
        try:
            since = calendar.timegm(time.strptime(query["X-Amz-Date"], "%Y%m%dT%H%M%SZ"))
            seconds = int(query["X-Amz-Expires"])
            names = set(query["X-Amz-SignedHeaders"].split(";")) - {"host"}
            headers = {name: request.headers[name] for name in names}
            signature = query["X-Amz-Signature"]
        except (KeyError, ValueError, OverflowError):
            return False
        others = {name: value for name, value in query.items() if not name.startswith("X-Amz-")}
        links = (
            signer.link(request.method, key, since, seconds, headers, others) for signer in self._signers
        )
        matches = any(
            hmac.compare_digest(link.rpartition("=")[2].encode(), signature.encode()) for link in links
        )
        has_unsigned = any(name.startswith("x-amz-") and name not in names for name in request.headers)
        is_current = time.time() - since <= seconds
        return is_current and not has_unsigned and matches
