"""A stand-in for Gemini's streaming endpoint, with its errors and safety answers."""

import asyncio
import json
import threading

from starlette.requests import Request
from starlette.responses import JSONResponse, StreamingResponse

PAUSE = object()  # until `may_go_on` is set


def words(text, finish=None):
    candidate = {"content": {"parts": [{"text": text}], "role": "model"}, "index": 0}
    return {"candidates": [candidate | ({"finishReason": finish} if finish else {})]}


def error(code, status):
    return {"error": {"code": code, "message": status.capitalize(), "status": status}}


BLOCKED_PROMPT = {"promptFeedback": {"blockReason": "PROHIBITED_CONTENT"}}
BLOCKED_ANSWER = {"candidates": [{"finishReason": "SAFETY", "index": 0}]}


class Gemini:
    """Answers each request with the chunks in `script`. An error that comes first is the response itself."""

    def __init__(self):
        self.script, self.asked, self.open_requests, self.may_go_on = [], [], 0, threading.Event()

    def answers(self, *script):
        self.script = script
        self.asked.clear()
        self.may_go_on.clear()

    async def __call__(self, scope, receive, send):
        assert scope["path"].endswith(":streamGenerateContent")
        contents = (await Request(scope, receive).json())["contents"]
        self.asked.append([(turn["role"], turn["parts"][0]["text"]) for turn in contents])
        first = self.script[0]
        if first is not PAUSE and "error" in first:
            response = JSONResponse(first, first["error"]["code"])
        else:
            response = StreamingResponse(self._chunks(self.script), media_type="text/event-stream")
        await response(scope, receive, send)

    async def _chunks(self, script):
        self.open_requests += 1
        try:
            for chunk in script:
                while chunk is PAUSE and not self.may_go_on.is_set():
                    await asyncio.sleep(0.02)
                    yield "\r\n\r\n"  # writing is how the server learns that its client has gone
                if chunk is not PAUSE:
                    yield json.dumps(chunk) if "error" in chunk else f"data: {json.dumps(chunk)}\r\n\r\n"
        finally:
            self.open_requests -= 1
