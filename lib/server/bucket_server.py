"""As much of S3 as the chat uses, on a folder. It checks signatures as S3 does. For development only."""

import calendar
import hmac
import re
import shutil
import tempfile
import time
from pathlib import Path

from starlette.requests import Request
from starlette.responses import FileResponse, Response
from starlette.routing import Route

from lib.clients.bucket import Bucket

PREFIX = "/bucket"
_KEY = re.compile(r"\w+(/\w+)+", re.ASCII)
_HEADERS = {
    "access-control-allow-origin": "*",
    "access-control-allow-methods": "GET, PUT",
    "access-control-allow-headers": "content-type",
    "x-content-type-options": "nosniff",
}


class BucketServer:
    def __init__(self, folder: Path, signer: Bucket) -> None:
        folder.mkdir(exist_ok=True)
        self._folder, self._signer = folder, signer
        methods = ["GET", "HEAD", "PUT", "DELETE", "OPTIONS"]
        self.routes = [Route(PREFIX + "/{key:path}", self._serve, methods=methods)]

    async def _serve(self, request: Request) -> Response:
        key = request.path_params["key"]
        if request.method == "OPTIONS":
            return Response(headers=_HEADERS)
        if not (_KEY.fullmatch(key) and self._is_signed(request, key)):
            return Response("The signature does not match, or has expired", 403, _HEADERS)
        file, copied = (
            self._file(key),
            request.headers.get("x-amz-copy-source", "").removeprefix(f"{PREFIX}/"),
        )
        if request.method == "DELETE":
            file.unlink(missing_ok=True)
        elif request.method == "PUT" and not copied:
            await self._receive(request, file)
        elif not self._file(copied or key).exists():
            return Response(status_code=404, headers=_HEADERS)
        elif request.method == "PUT":
            shutil.copyfile(self._file(copied), file)
        else:
            asked = {
                name[9:]: value
                for name, value in request.query_params.items()
                if name.startswith("response-")
            }
            return FileResponse(file, headers={"content-type": "application/octet-stream"} | asked | _HEADERS)
        return Response(headers=_HEADERS)

    def _file(self, key: str) -> Path:
        return self._folder / key.replace("/", "-")

    async def _receive(self, request: Request, file: Path) -> None:
        """An upload that breaks off leaves nothing."""
        with tempfile.TemporaryDirectory(dir=self._folder) as scratch:
            with Path(scratch, "part").open("wb") as part:
                async for chunk in request.stream():
                    part.write(chunk)
            Path(scratch, "part").replace(file)

    def _is_signed(self, request: Request, key: str) -> bool:
        query = request.query_params
        try:
            since = calendar.timegm(time.strptime(query["X-Amz-Date"], "%Y%m%dT%H%M%SZ"))
            seconds, names = (
                int(query["X-Amz-Expires"]),
                set(query["X-Amz-SignedHeaders"].split(";")) - {"host"},
            )
            headers = {name: request.headers[name] for name in names}
            signature = query["X-Amz-Signature"]
        except (KeyError, ValueError):
            return False
        others = {name: value for name, value in query.items() if not name.startswith("X-Amz-")}
        expected = self._signer.link(request.method, key, since, seconds, headers, others).rpartition("=")[2]
        has_unsigned = any(name.startswith("x-amz-") and name not in names for name in request.headers)
        is_current = time.time() - since <= seconds
        return is_current and not has_unsigned and hmac.compare_digest(expected.encode(), signature.encode())
