"""The call to Gemini. Its SDK takes seconds to import, so that waits until Ryo is first asked."""

from collections.abc import Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING

from lib.base.deadline import Deadline, Share
from lib.base.errors import ServiceError, SettingsError
from lib.base.log import Log
from lib.base.settings import GEMINI_KEY_NAMES, GeminiSettings

if TYPE_CHECKING:
    from google.genai import Client

SECONDS = 10  # The API is reported to accept no shorter timeout.
_SHARE = Share("gemini", threads=64, most_calls=64)


class Gemini:
    def __init__(self, settings: GeminiSettings) -> None:
        self._settings = settings

    @property
    def is_set_up(self) -> bool:
        return bool(self._settings.key)

    def answer(self, instructions: str, parts: Sequence[str], deadline: Deadline, log: Log) -> str:
        """Asks the first model that exists. The answer is empty if it was blocked."""
        if not self.is_set_up:
            raise SettingsError(f"Missing setting: {GEMINI_KEY_NAMES[0]}")
        for model in self._settings.models:
            log.gemini += 1
            try:
                return deadline.run(partial(self._ask, model, instructions, parts), _SHARE)
            except Exception as error:
                failure = ServiceError("Gemini", getattr(error, "code", None) or error)
                if failure.status != 404:
                    break
        raise failure

    def _ask(self, model: str, instructions: str, parts: Sequence[str]) -> str:
        reply = self._client.models.generate_content(
            model=model,
            contents=list(parts),
            config={
                "system_instruction": instructions,
                "automatic_function_calling": {"disable": True},
            },
        )
        return reply.text or ""

    @cached_property
    def _client(self) -> "Client":
        from google import genai

        return genai.Client(
            api_key=self._settings.key,
            http_options={
                "base_url": self._settings.base_url,
                "timeout": SECONDS * 1000,
                "retry_options": {"attempts": 1},
            },
        )
