"""What can go wrong in a request. Only an ApiError's text ever reaches the client."""

from typing import Literal

# One for each thing that a client would do differently.
Code = Literal[
    "invalid_request",
    "duplicate_message",
    "unauthorized",
    "jwt_expired",
    "wrong_password",
    "forbidden",
    "not_a_member",
    "banned",
    "not_found",
    "room_not_found",
    "name_needed",
    "name_taken",
    "dead_link",
    "has_password",
    "limit_reached",
    "rejected",
    "rate_limited",
    "server_error",
    "unavailable",
]

_USUAL_CODES: dict[int, Code] = {
    401: "unauthorized",
    403: "forbidden",
    404: "not_found",
    409: "limit_reached",
    429: "rate_limited",
    500: "server_error",
    503: "unavailable",
}


class ApiError(Exception):
    def __init__(
        self, status: int, text: str, retry_after: int | None = None, code: Code | None = None
    ) -> None:
        super().__init__(text)
        self.status = status
        self.text = text
        self.retry_after = retry_after
        self.code: Code = code or _USUAL_CODES.get(status, "invalid_request")

    def after(self, seconds: int) -> "ApiError":
        """Returns this error with the wait that a rate limit reported."""
        return RateLimited(429, self.text, max(seconds, 1)) if self.status == 429 else self


class RateLimited(ApiError):
    pass


class Unauthorized(ApiError):
    def __init__(self, text: str = "Unauthorized", code: Code | None = None) -> None:
        super().__init__(401, text, code=code)


class SettingsError(ApiError):
    """The text names the setting and never holds its value."""

    def __init__(self, text: str) -> None:
        super().__init__(500, text)


class StillIndexing(ApiError):
    def __init__(self) -> None:
        super().__init__(503, "Still indexing the database. Try again.", retry_after=1)


class ServiceError(Exception):
    """Another service failed. The driver's own text is dropped: it can quote keys and messages."""

    def __init__(self, service: str, cause: BaseException | int, over_quota: bool = False) -> None:
        self.status = cause if isinstance(cause, int) else None
        self.over_quota = over_quota or self.status == 429
        kind = f"HTTP {cause}" if self.status else type(cause).__name__
        super().__init__(f"{service}: {kind}, over its quota" if self.over_quota else f"{service}: {kind}")

    @property
    def is_refusal(self) -> bool:
        """The service is working, and will not take this one request."""
        return self.status is not None and 400 <= self.status < 500 and self.status != 429

    @classmethod
    def of(cls, service: str, error: BaseException) -> "ServiceError":
        """Turns whatever a call to this service raised into a ServiceError."""
        return error if isinstance(error, cls) else cls(service, error)


class DatabaseUnavailable(ServiceError):
    """A database that the operator runs has failed. It passes when its cause does, so it is a 503."""

    answer = "The database is not available. Try again."

    def __init__(self, cause: str) -> None:
        super().__init__("Redis", self)
        self.args = (f"Redis: {cause}",)


class DatabaseFull(DatabaseUnavailable):
    answer = "The server's memory or disk is full"

    def __init__(self) -> None:
        super().__init__("its memory or its disk is full")
        self.over_quota = True


class Conflict(Exception):
    """What an action loaded changed before it could commit. Nothing was written, so it can run again."""
