"""The zip from `make lambda` under AWS's own runtime client, and the template under cfn-lint."""

import asyncio
import json
import os
import queue
import subprocess
import sys
import time
import zipfile

from starlette.responses import JSONResponse, Response
from starlette.routing import Route, Router

from tests.support.client import PASSWORD
from tests.support.gateway_events import SCHEDULED, function_url, http_api, rest_api
from tests.support.processes import ROOT, clean_environ, running
from tests.support.stack import serving


class RuntimeApi:
    """The two calls of Lambda's Runtime API that a working function makes."""

    def __init__(self):
        self.events, self.results = queue.Queue(), queue.Queue()
        base = "/2018-06-01/runtime"
        self.app = Router(
            [
                Route(f"{base}/invocation/next", self.next),
                Route(base + "/{_:path}", self.done, methods=["POST"]),
            ]
        )

    async def next(self, request):
        while self.events.empty():
            await asyncio.sleep(0.01)
        headers = {
            "Lambda-Runtime-Aws-Request-Id": "request",
            "Lambda-Runtime-Deadline-Ms": str(int(time.time() + 15) * 1000),
            "Lambda-Runtime-Invoked-Function-Arn": "arn:aws:lambda:us-east-1:000000000000:function:chat",
        }
        return JSONResponse(self.events.get(), headers=headers)

    async def done(self, request):
        self.results.put(await request.json())
        return Response(status_code=202)

    def invoke(self, event):
        self.events.put(event)
        result = self.results.get(timeout=60)
        assert result.get("statusCode") in (200, 201), result
        return result["body"]


def test_the_zip_serves_several_invocations(tmp_path, python312, stack):
    archive, task, runtime = tmp_path / "lambda.zip", tmp_path / "task", tmp_path / "runtime"
    path = f"{python312.parent}{os.pathsep}{os.environ['PATH']}"
    subprocess.run(
        [sys.executable, ROOT / "deploy/build_lambda.py", archive], env=clean_environ(PATH=path), check=True
    )
    assert archive.stat().st_size < 50e6
    with zipfile.ZipFile(archive) as package:
        package.extractall(task)
    assert (task / "lib/__pycache__").exists() and not (task / "lib/server").exists()
    install = [
        f"{sys.prefix}/bin/uv",
        "pip",
        "install",
        "--quiet",
        "--python",
        python312,
        "--target",
        runtime,
    ]
    subprocess.run([*install, "awslambdaric"], check=True)

    aws = RuntimeApi()
    with serving(aws.app) as url:
        environ = clean_environ(
            **stack.environ(),
            **stack.webhook("message.sent"),
            AWS_LAMBDA_RUNTIME_API=url[7:],
            PYTHONPATH=f"{task}:{runtime}",
        )
        with running(
            [python312, "-S", "-m", "awslambdaric", "api.chat_rooms.handler"], cwd=task, env=environ
        ):
            user = aws.invoke(
                rest_api("POST", {"action": "createUser"}, {"username": "alice", "password": PASSWORD})
            )
            login = {"X-Username": "alice", "Authorization": f"Bearer {json.loads(user)['token']}"}
            group = aws.invoke(http_api("POST", {"action": "createGroup"}, {"name": "Team"}, login))
            fields = {
                "roomId": json.loads(group)["room"]["id"],
                "username": "alice",
                "content": "hi",
                "prompt": "hi",
            }
            stack.faults["webhook"] = {1: "down"}.get
            for action in ("sendMessage", "generateRyoReply"):
                aws.invoke(function_url("POST", {"action": action}, fields, login))
            assert json.loads(aws.invoke(SCHEDULED))["done"] == len(stack.notices) > 0
            assert "<title>" in aws.invoke(function_url("GET", {}, path="/"))
            assert "showNotification" in aws.invoke(function_url("GET", {}, path="/push-worker.js"))
            assert "<title>Chat console" in aws.invoke(function_url("GET", {}, path="/console"))
            assert "import" in aws.invoke(function_url("GET", {}, path="/console/screens/room.js"))
    assert [data["message"]["content"] for _, _, data in stack.events[1:]] == ["hi", "sounds good"]


def test_the_template_passes_cfn_lint():
    result = subprocess.run(
        [f"{sys.prefix}/bin/cfn-lint", ROOT / "deploy/template.yaml"], capture_output=True, text=True
    )
    assert result.returncode == 0, result.stdout
