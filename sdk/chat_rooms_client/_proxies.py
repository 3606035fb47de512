"""Chooses a request's proxy from the environment.

httpx would do that, but it refuses to make a client when NO_PROXY has an IPv6 range or `[::1]`.
"""

import re
import urllib.request
from contextlib import suppress
from ipaddress import ip_address, ip_network

import httpx


def proxy_for(address: str, proxies: dict[str, str]) -> str | None:
    """`proxies` is what `urllib.request.getproxies` returns."""
    url = httpx.URL(address)
    proxy = proxies.get(url.scheme) or proxies.get("all")
    if not proxy or any(_covers(entry, url) for entry in re.split(r"[,;\s]+", proxies.get("no", ""))):
        return None
    return proxy if "://" in proxy else f"http://{proxy}"


def _covers(entry: str, url: httpx.URL) -> bool:
    with suppress(ValueError):  # The host or the entry is a name.
        return ip_address(url.host) in ip_network(entry.strip("[]"), strict=False)
    names = {"no": entry.removeprefix(f"{url.scheme}://")}
    return bool(urllib.request.proxy_bypass_environment(url.netloc.decode(), names))  # type: ignore[attr-defined]
