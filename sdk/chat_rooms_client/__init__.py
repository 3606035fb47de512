"""Runs a chat-rooms server from a Python backend. `wire` has the types of the API's answers."""

from . import wire
from ._answering import ReplyOptions
from ._chat import AsyncChat, Chat
from ._errors import ChatError
from ._files import File
from ._importing import OldMessage
from ._streaming import Answer
from ._webhooks import verify_webhook

__all__ = [
    "Answer",
    "AsyncChat",
    "Chat",
    "ChatError",
    "File",
    "OldMessage",
    "ReplyOptions",
    "verify_webhook",
    "wire",
]
