"""The HTTP edge: reads a request, runs it, publishes its events and answers in JSON."""

import logging
import re
import threading
import time
from collections.abc import Awaitable, Callable, Mapping, Sequence
from contextlib import closing, suppress
from functools import partial

from starlette.applications import Starlette
from starlette.requests import ClientDisconnect
from starlette.requests import Request as HttpRequest
from starlette.responses import Response
from starlette.types import Receive, Scope, Send

from lib.base import passwords, settings, text
from lib.base.errors import ApiError, SettingsError
from lib.base.log import Log
from lib.base.reply import Reply, refusal
from lib.base.request import Caller, Request, asks_for_v2, parse_query
from lib.base.settings.environ import Environ
from lib.base.waiting import on_thread
from lib.clients import operators
from lib.clients.services import Services
from lib.edge import cors, hosting, page
from lib.edge.action import BODY_MB, Action
from lib.edge.bodies import Bodies
from lib.rules.callers.call import Call

_ALIAS = re.compile(r"/api/chat[-_]rooms/(\w+)/?$")

Dispatch = Callable[[Call], Reply[object]]
Clock = Callable[[], float]
Runner = Callable[[Callable[[], Response]], Awaitable[Response]]


def create_app(
    dispatch: Dispatch,
    environ: Environ,
    clock: Clock = time.time,
    actions: Mapping[str, Action] | None = None,
    services: Services | None = None,
    run: Runner = on_thread,
) -> Starlette:
    app = Starlette()
    # Every path, because each platform rewrites it in its own way.
    app.router.default = _Endpoint(dispatch, environ, clock, actions or {}, services, run)
    return app


class _Endpoint:
    def __init__(
        self,
        dispatch: Dispatch,
        environ: Environ,
        clock: Clock,
        actions: Mapping[str, Action],
        services: Services | None,
        run: Runner,
    ) -> None:
        self._dispatch = dispatch
        self._environ = environ
        self._clock = clock
        self._actions = actions
        self._services = services
        self._starting = threading.Lock()
        self._run = run
        self._bodies = Bodies()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await send({"type": "websocket.close"})
            return
        http = HttpRequest(scope, receive)
        with suppress(ClientDisconnect):
            query = self._query(scope)
            body = await self._read_body(http, query)
            response = await self._run(partial(self._respond, http, query, body, Log()))
            await response(scope, receive, send)

    def _query(self, scope: Scope) -> dict[str, str]:
        query = parse_query(scope["query_string"])
        if alias := _ALIAS.search(scope["path"]):
            query["action"] = alias[1]
        action = self._actions.get(query.get("action", ""))
        return query | {"api": "2"} if action and action.is_v2 else query

    async def _read_body(self, http: HttpRequest, query: dict[str, str]) -> bytes | ApiError:
        def owner() -> str:
            keys = self._services.settings.server_keys if self._services else ()
            is_backend = _has_key(Request(http.method, query, http.headers), keys)
            return "" if is_backend else hosting.address(http, self._environ)

        action = self._actions.get(query.get("action", ""))
        return await self._bodies.read(http, action.body_mb if action else BODY_MB, owner)

    def _respond(
        self, http: HttpRequest, query: dict[str, str], body: bytes | ApiError, log: Log
    ) -> Response:
        path = http.scope["path"]
        if http.method in ("GET", "HEAD") and "action" not in query and page.has(path):
            with suppress(SettingsError):  # the page will show that error itself
                self._start(http)
            return page.response(path, http, self._services)
        try:
            services = self._start(http)
            if isinstance(body, ApiError):
                raise body
            with closing(
                Call(self._request(http, query, body, services), services, self._clock, log)
            ) as call:
                reply = self._dispatch(call)
                call.publish(reply.events)
        except Exception as error:
            reply = refusal(_as_shown(error, log), asks_for_v2(query))
        return self._response(http, reply, log)

    def _response(self, http: HttpRequest, reply: Reply[object], log: Log) -> Response:
        origins = self._services.origins if self._services else settings.allowed_origins(self._environ)
        headers = {"X-Request-Id": log.id, "Cache-Control": "no-store", "X-Content-Type-Options": "nosniff"}
        headers["X-Time"] = str(int(self._clock() * 1000))  # for clients whose own clock is wrong
        headers |= cors.headers(http.headers.get("origin", ""), origins)
        if http.method == "OPTIONS":  # even with broken settings, so that the browser goes on to see why
            response = Response(status_code=204, headers=headers | cors.PREFLIGHT)
        elif isinstance(reply.body, str):
            response = Response(reply.body, reply.status, {**headers, **reply.headers})
        else:
            response = Response(
                text.to_json(reply.body), reply.status, {**headers, **reply.headers}, "application/json"
            )
        log.write(response.status_code)
        if self._services and (meter := self._services.embedded.meter):
            meter.note_request(log.action, response.status_code, log.seconds)
        return response

    def _request(self, http: HttpRequest, query: dict[str, str], body: bytes, services: Services) -> Request:
        headers = {
            name.decode("latin-1"): value.decode("latin-1") for name, value in reversed(http.scope["headers"])
        }
        request = Request(
            "GET" if (http.method, query.get("action")) == ("HEAD", "health") else http.method,
            query,
            headers,
            body,
            cookies=http.cookies if "cookie" in headers else {},
            address=hosting.address(http, self._environ),
            is_https="https" in (http.scope.get("scheme"), headers.get("x-forwarded-proto")),
            is_scheduled=hosting.is_scheduled(http),
        )
        if _has_key(request, services.settings.server_keys):
            query["api"] = "2"
            if "origin" in headers:
                raise ApiError(403, "This is the backend's key, which must be kept out of browsers")
            request.caller = Caller.BACKEND_AS_USER if "as" in query else Caller.BACKEND
        elif services.operators and not request.claimed_name and operators.is_meant(request.whole_bearer):
            query["api"] = "2"
            request.operator = services.operators.name_in(request.whole_bearer, self._clock)
            request.caller = Caller.BACKEND
        return request

    def _start(self, http: HttpRequest) -> Services:
        """Reads the settings at the first request, so that a bad one is an answer and not a crash."""
        with self._starting:
            if self._services is None:
                environ = hosting.with_secrets(self._environ, http)
                self._services = Services(environ)
                for warning in settings.misspelt(environ):
                    logging.getLogger("chat_rooms").warning(warning)
            return self._services


def _has_key(request: Request, keys: Sequence[str]) -> bool:
    return not request.claimed_name and any(passwords.are_same(request.whole_bearer, key) for key in keys)


def _as_shown(error: Exception, log: Log) -> ApiError:
    if isinstance(error, SettingsError) or not isinstance(error, ApiError):
        log.note(error)
    _drop_frames(error)
    return error if isinstance(error, ApiError) else ApiError(500, "Internal server error")


def _drop_frames(error: BaseException | None) -> None:
    """An error and its frames often hold each other, and so the body, until garbage is next collected."""
    while error:
        error.__traceback__, error = None, error.__context__
