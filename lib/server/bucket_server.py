"""Takes uploads and serves downloads for a folder of files. It checks each link's signature as S3 does."""

import asyncio
import calendar
import hmac
import re
import shutil
import time

from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, Response
from starlette.routing import Route

from lib.base.downloads import OPAQUE
from lib.server.folder import Folder
from lib.server.valkey_server import DISK_RESERVE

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
    def __init__(self, folder: Folder) -> None:
        self.folder = folder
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
        """The signature has fixed the length. The last of the disk is left to the database."""
        size = int(request.headers.get("content-length", 0))
        if shutil.disk_usage(self.folder.path).free - size < DISK_RESERVE:
            return 507
        try:
            with self.folder.new_part() as part:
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
        expected = self.folder.link(request.method, key, since, seconds, headers, others).rpartition("=")[2]
        has_unsigned = any(name.startswith("x-amz-") and name not in names for name in request.headers)
        is_current = time.time() - since <= seconds
        return is_current and not has_unsigned and hmac.compare_digest(expected.encode(), signature.encode())
