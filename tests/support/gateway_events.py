"""The events that AWS sends to a function, one builder for each way in."""

import base64
import json
from urllib.parse import urlencode

SOURCE_IP = "198.51.100.7"

SCHEDULED = {"version": "0", "source": "aws.events", "detail-type": "Scheduled Event", "detail": {}}


def _body(body):
    encoded = base64.b64encode(json.dumps(body, ensure_ascii=False).encode()).decode()
    return (
        {"body": None, "isBase64Encoded": False}
        if body is None
        else {"body": encoded, "isBase64Encoded": True}
    )


def rest_api(method, query, body=None, headers=None, cookie=None, path="/api/chat-rooms"):
    headers = {**(headers or {}), "Cookie": cookie} if cookie else headers
    return {
        "resource": "/{proxy+}",
        "path": path,
        "httpMethod": method,
        "headers": headers,
        "multiValueHeaders": headers and {name: [value] for name, value in headers.items()},
        "queryStringParameters": query or None,
        "multiValueQueryStringParameters": {name: [value] for name, value in query.items()} or None,
        "requestContext": {"stage": "prod", "path": f"/prod{path}", "identity": {"sourceIp": SOURCE_IP}},
        **_body(body),
    }


def function_url(
    method, query, body=None, headers=None, cookie=None, path="/api/chat-rooms", stage="$default"
):
    return {
        "version": "2.0",
        "routeKey": "$default",
        "rawPath": path,
        "rawQueryString": urlencode(query),
        "headers": headers and {name.lower(): value for name, value in headers.items()},
        "cookies": cookie and ["other=1", cookie],
        "requestContext": {"stage": stage, "http": {"method": method, "path": path, "sourceIp": SOURCE_IP}},
        **_body(body),
    }


def http_api(*arguments, path="/api/chat-rooms", **options):
    return function_url(*arguments, path=f"/prod{path}", stage="prod", **options)
