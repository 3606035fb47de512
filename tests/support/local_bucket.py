"""The local stack's bucket, on a port of its own."""

from contextlib import contextmanager

from starlette.routing import Router

from lib.base.app_settings import BucketSettings
from lib.clients.bucket import Bucket
from lib.server.bucket_server import BucketServer
from tests.support.stack import serving


@contextmanager
def local_bucket(folder):
    """Yields its settings."""
    router = Router()
    with serving(router) as url:
        settings = {"CHAT_S3_URL": f"{url}/bucket", "CHAT_S3_KEY_ID": "id", "CHAT_S3_SECRET": "hunter2"}
        router.routes += BucketServer(folder, Bucket(BucketSettings.load(settings))).routes
        yield settings
