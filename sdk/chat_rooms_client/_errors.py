"""Defines the error that every failed call raises."""


class ChatError(Exception):
    """The chat refused a call or failed. Without an answer, `code` is "network" and `status` is 0."""

    def __init__(self, message: str, code: str = "server_error", status: int = 0, retry_after: int = 0):
        super().__init__(message)
        self.code = code
        self.status = status
        self.retry_after = retry_after

    @property
    def is_passing(self) -> bool:
        """Says whether the same call may work later."""
        return self.code == "network" or self.status == 429 or self.status >= 500
