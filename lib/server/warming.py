"""The function loads slow libraries on first need. In a worker, that would hold up all other requests."""

from importlib import import_module

from api.chat_rooms import ACTIONS
from lib.base import http_pool
from lib.base.text import reactions
from lib.clients.services import Services


def warm_up(services: Services) -> None:
    needed = {
        "jwt": services.jwts,
        "lib.clients.presigner": services.bucket,
        "lib.clients.push_crypto": services.push,
        "standardwebhooks": services.webhook or services.checker,
        "google.genai": services.gemini.is_set_up,
    }
    for module in (name for name, is_needed in needed.items() if is_needed):
        import_module(module)
    for action in ACTIONS.values():
        _ = action.run
    services.settings.words.mask("hello")
    services.publisher.sign("private-channel", "1.1")
    reactions.emoji_or_none("x")
    http_pool.certificates()
