"""An S3-compatible bucket. Browsers and this function alike reach it through presigned URLs."""

import time
from collections.abc import Mapping

import httpx

from lib.base.deadline import Share
from lib.base.errors import ServiceError
from lib.base.http_pool import HttpPool
from lib.base.settings import BucketSettings

SECONDS = 5
COPY_SECONDS = 11
SHARE = Share("bucket", threads=48, most_calls=96)
OWN_LINK_SECONDS = 900


class Bucket:
    def __init__(self, settings: BucketSettings) -> None:
        self.settings = settings
        self._http = HttpPool(COPY_SECONDS)

    def link(
        self,
        method: str,
        key: str,
        since: float,
        seconds: int,
        headers: Mapping[str, str] | None = None,
        query: Mapping[str, str] | None = None,
    ) -> str:
        """The link works only with exactly these headers. The same arguments give the same link."""
        from lib.clients import presigner

        return presigner.presign(self.settings, method, key, since, seconds, headers or {}, query or {})

    def size_of(self, key: str) -> int | None:
        response = self.send("HEAD", key)
        return int(response.headers.get("content-length", -1)) if response.is_success else None

    def copy(self, source: str, target: str, content_type: str) -> None:
        headers = {
            "x-amz-copy-source": f"/{self.settings.name}/{source}",
            "x-amz-metadata-directive": "REPLACE",
            "content-type": content_type,
        }
        self.send("PUT", target, headers)

    def delete(self, key: str) -> None:
        self.send("DELETE", key)

    def send(
        self, method: str, key: str, headers: Mapping[str, str] | None = None, content: bytes | None = None
    ) -> httpx.Response:
        url = self.link(method, key, time.time(), OWN_LINK_SECONDS, headers)
        try:
            response, body = self._http.briefly(method, url, headers=headers, content=content)
        except httpx.HTTPError as error:
            raise ServiceError("Bucket", error) from None
        if not (response.is_success or (response.status_code == 404 and method in ("HEAD", "DELETE"))):
            raise ServiceError("Bucket", response.status_code)
        if response.is_success and method == "PUT" and b"<Error>" in body:  # A copy can fail after its 200.
            raise ServiceError("Bucket", 500)
        return response
