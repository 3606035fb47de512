"""A bucket that checks signatures: the embedded file store, with the rest of S3 that the chat uses."""

from contextlib import contextmanager

from starlette.responses import Response
from starlette.routing import Router

from lib.base.settings import BucketSettings
from lib.server.bucket_server import BucketServer
from lib.server.folder import Folder
from tests.support.stack import serving


class S3(BucketServer):
    async def answer(self, request, key):
        if request.method == "DELETE":
            self.folder.delete(key)
        elif source := request.headers.get("x-amz-copy-source"):
            self.folder.copy(source.removeprefix("/bucket/"), key, "")
        else:
            return await super().answer(request, key)
        return Response()


@contextmanager
def local_bucket(folder):
    """Yields its settings."""
    router = Router()
    with serving(router) as url:
        settings = {"CHAT_S3_URL": f"{url}/bucket", "CHAT_S3_KEY_ID": "id", "CHAT_S3_SECRET": "hunter2"}
        router.routes += S3(Folder(BucketSettings.load(settings), folder)).routes
        yield settings
