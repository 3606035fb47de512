"""An app that has the chat by one tag, and serves it under /chat on its own origin."""

import os

from chat_rooms_client import Chat
from starlette.applications import Starlette
from starlette.responses import HTMLResponse, PlainTextResponse
from starlette.routing import Route

from api.chat_rooms import app as chat_app
from lib.server.mounting import under
from tests.e2e.tag_site import page_with_tag

chat = Chat("http://127.0.0.1", os.environ["CHAT_SERVER_KEY"])
app = Starlette(
    routes=[
        Route("/", lambda request: HTMLResponse(page_with_tag("/chat", request.query_params["body"]))),
        Route("/chat-token", lambda _: PlainTextResponse(chat.token("zoe"))),
        Route("/favicon.ico", lambda _: PlainTextResponse("")),
    ]
)
app.router.default = under("/chat", chat_app)
