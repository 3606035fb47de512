"""How a browser is told to treat a file. Only a type that cannot run scripts is shown in the page."""

import re
from urllib.parse import quote

from lib.base.shapes import Attachment
from lib.base.text import invisible

OPAQUE = "application/octet-stream"
_INLINE = re.compile(
    r"image/(png|jpeg|gif|webp|avif)|video/(mp4|webm|ogg|quicktime)|audio/(mpeg|mp4|x-m4a|aac|ogg|wav|x-wav|webm|flac)"
)


def served_type(attachment: Attachment) -> str:
    essence = attachment["type"].partition(";")[0].strip().lower()
    return essence if _INLINE.fullmatch(essence) else OPAQUE


def headers(attachment: Attachment) -> dict[str, str]:
    kind, name = served_type(attachment), invisible.CONTROL_OR_DIRECTION.sub("", attachment["name"])
    names = f"filename=\"{re.sub(r'[^A-Za-z0-9._-]', '_', name)}\"; filename*=UTF-8''{quote(name, safe='')}"
    return {
        "content-type": kind,
        "content-disposition": f"{'attachment' if kind == OPAQUE else 'inline'}; {names}",
        "cache-control": "private, max-age=3600",
    }
