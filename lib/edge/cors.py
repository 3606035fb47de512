"""Which other sites' pages may call the API."""

from collections.abc import Sequence

PREFLIGHT = {
    "Access-Control-Allow-Methods": "GET, POST, DELETE, OPTIONS",
    "Access-Control-Allow-Headers": "Authorization, Content-Type, X-Username",
    "Access-Control-Max-Age": "86400",
}


def headers(origin: str, allowed: Sequence[str]) -> dict[str, str]:
    shared = {"Access-Control-Expose-Headers": "Retry-After, X-Request-Id, X-Time", "Vary": "Origin"}
    # Only an origin that is listed by name may send cookies.
    if origin != "*" and origin.lower() in allowed:
        return shared | {"Access-Control-Allow-Origin": origin, "Access-Control-Allow-Credentials": "true"}
    if "*" in allowed:
        return shared | {"Access-Control-Allow-Origin": "*"}
    return {"Vary": "Origin"}
