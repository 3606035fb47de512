"""An app on another origin that has the chat by one tag, under a strict Content-Security-Policy."""

from contextlib import contextmanager
from urllib.parse import urlencode

from starlette.applications import Starlette
from starlette.responses import HTMLResponse, PlainTextResponse, Response
from starlette.routing import Route

from tests.support.stack import serving

POLICY = (
    "default-src 'none'; script-src {chat}/; worker-src 'self'; connect-src 'self' http://127.0.0.1:* ws://127.0.0.1:*;"
    " img-src http://127.0.0.1:* blob:; require-trusted-types-for 'script'"
)


def page_with_tag(chat_url, body, lang="en", attributes=""):
    return f"""<!doctype html><html lang="{lang}"><meta name="viewport" content="width=device-width">
<title>An app</title>
<script src="{chat_url}/embed.js" data-token-url="/chat-token" {attributes} defer></script>{body}"""


class TagSite:
    def __init__(self, chat_url, token):
        self.chat_url, self.token = str(chat_url).rstrip("/"), token
        self.url = ""
        self.instead = None  # what /chat-token answers in place of the token
        self.asked = 0
        self.attributes = ""  # more for the script tag

    def address(self, body, lang="en"):
        return f"{self.url}/?{urlencode({'body': body, 'lang': lang})}"

    def page(self, request):
        html = page_with_tag(self.chat_url, attributes=self.attributes, **request.query_params)
        policy = POLICY.format(chat=self.chat_url)
        return HTMLResponse(html, headers={"Content-Security-Policy": policy, "Set-Cookie": "session=1"})

    def worker(self, request):
        return Response(f'importScripts("{self.chat_url}/push-worker.js");', media_type="text/javascript")

    def chat_token(self, request):
        self.asked += 1
        return self.instead or (PlainTextResponse(self.token()) if request.cookies else Response(None, 401))


@contextmanager
def tag_site(chat_url, token):
    site = TagSite(chat_url, token)
    routes = {"/": site.page, "/chat-token": site.chat_token, "/favicon.ico": lambda _: Response()}
    routes["/chat-worker.js"] = site.worker
    with serving(Starlette(routes=[Route(*each) for each in routes.items()])) as site.url:
        yield site
