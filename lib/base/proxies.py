"""Makes NO_PROXY readable for httpx, which refuses to make a client if it has an IPv6 range or `[::1]`.

It changes the process's environment, because the SDKs of Upstash and Gemini make their own clients from it.
"""

import os
import re

import httpx

_IPV6 = re.compile(
    r"\[?(?P<address>[0-9a-f]*:[0-9a-f]*:[0-9a-f:.]*)(%[\w.-]+)?(/\d+)?\]?(/\d+|(?P<port>:\d+))?",
    re.IGNORECASE,
)


def normalize_no_proxy() -> None:
    for name in ("NO_PROXY", "no_proxy"):
        if name in os.environ:
            os.environ[name] = ",".join(filter(None, map(_for_httpx, re.split(r"[,;\s]+", os.environ[name]))))


def _for_httpx(entry: str) -> str:
    """A range stands for its first address, as an IPv4 range does in httpx. What names no host is dropped."""
    if not (found := _IPV6.fullmatch(entry)):
        try:
            httpx.URL(entry if "://" in entry else f"all://{entry}")
        except httpx.InvalidURL:
            return ""
        return entry
    return f"all://[{found['address']}]{found['port']}" if found["port"] else found["address"]
