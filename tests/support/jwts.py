"""JWTs as an app's sign-in would make them."""

import time

import jwt

ISSUER, SECRET = "https://id.example", "a shared secret of at least 32 bytes"
HS256 = {"CHAT_JWT_ISSUER": ISSUER, "CHAT_JWT_SECRET": SECRET}


def signed(key=SECRET, algorithm="HS256", headers=None, **changes):
    """A claim of None is left out."""
    claims = {"iss": ISSUER, "sub": "user-1", "exp": int(time.time()) + 86_400, **changes}
    return jwt.encode(
        {name: value for name, value in claims.items() if value is not None}, key, algorithm, headers
    )
