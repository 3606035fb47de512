"""The part of `chat-rooms check` that takes one small object through a file's whole life."""

import httpx

from lib.base import text
from lib.base.errors import ServiceError, SettingsError
from lib.base.settings import BucketSettings, allowed_origins
from lib.base.settings.environ import Environ
from lib.cli import places
from lib.clients.bucket import SECONDS, Bucket

ANY_ORIGIN = "https://example.com"


def run(environ: Environ) -> str:
    settings = BucketSettings.load(environ)
    if settings is None:
        return places.embedded_part(environ, "files are kept in the data folder", "CHAT_S3_URL")
    bucket, name = Bucket(settings), text.new_id()
    first, copy = f"uploads/{name}", f"files/check/{name}"
    bucket.send("PUT", first, {"content-type": "text/plain", "content-length": "2"}, b"ok")
    try:
        bucket.copy(first, copy, "text/plain")
        bucket.send("GET", copy)
        faults = _faults(f"{settings.url}/{copy}", allowed_origins(environ))
        if bucket.size_of(first) != 2:
            faults.append("It does not say how large a text file is, so no such file could be sent.")
    except httpx.HTTPError as error:
        raise ServiceError("Bucket", error) from None
    finally:
        for key in (first, copy):
            bucket.delete(key)
    if bucket.size_of(copy) is not None:
        faults.append("A deleted object is still there.")
    if faults:
        raise SettingsError(" ".join(faults))
    return "ok"


def _faults(url: str, origins: tuple[str, ...]) -> list[str]:
    faults = []
    if httpx.get(url, timeout=SECONDS).is_success:
        faults.append("The bucket is public, so anyone who has a file's address can read it for good.")
    for origin in origins:
        if not _lets_upload(url, ANY_ORIGIN if origin == "*" else origin):
            which = "every origin, or set CHAT_ALLOWED_ORIGINS" if origin == "*" else origin
            faults.append(f"Its CORS rules would stop a browser. Allow PUT with content-type from {which}.")
    return faults


def _lets_upload(url: str, origin: str) -> bool:
    asking = {"access-control-request-method": "PUT", "access-control-request-headers": "content-type"}
    answer = httpx.options(url, headers=asking | {"origin": origin}, timeout=SECONDS)

    def allows(kind: str, wanted: str) -> bool:
        listed = answer.headers.get(f"access-control-allow-{kind}", "").lower().split(",")
        return bool({wanted, "*"} & {each.strip() for each in listed})

    return (
        answer.is_success
        and allows("origin", origin)
        and allows("methods", "put")
        and allows("headers", "content-type")
    )
