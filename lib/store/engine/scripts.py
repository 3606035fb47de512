"""The Lua scripts. Each file is beside its caller, and is named here by its path in the store."""

import hashlib
import re
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

from lib.store.engine.read import Read, reply_to

# What a script raises when it has done one step of building an index, and has to be sent again.
UNFINISHED = "STILL_INDEXING"

_INCLUDE = re.compile(r"^-- include (\S+)$", re.MULTILINE)
_COMMENTS_AND_INDENTS = re.compile(r"^\s*(--.*\n\s*)*", re.MULTILINE)


class Script(NamedTuple):
    source: str
    digest: str


def script(name: str, keys: Sequence[str], *arguments: str | int) -> Read[Any]:
    """The command holds the script's name. The connection puts its source or its digest in that place."""
    return reply_to("EVAL", name, len(keys), *keys, *arguments)


@cache
def prepared(name: str, added_flag: str, refused_flags: frozenset[str]) -> Script:
    shebang, _, body = _source(name, set()).partition("\n")
    flags = {*shebang.partition("=")[2].split(","), added_flag} - {"", *refused_flags}
    source = f"#!lua flags={','.join(sorted(flags))}\n{body}"
    return Script(source, hashlib.sha1(source.encode()).hexdigest())


def _source(name: str, included: set[str]) -> str:
    """Returns the script without comments and indents, and with each `-- include NAME` replaced once."""
    if name in included:
        return ""
    included.add(name)
    source = files("lib.store").joinpath(f"{name}.lua").read_text("utf-8")
    return _COMMENTS_AND_INDENTS.sub("", _INCLUDE.sub(lambda line: _source(line[1], included), source))
