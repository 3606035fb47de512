"""The queue of jobs, and what an app's failing services can and cannot do to the chat."""

import threading

import pytest
from starlette.responses import Response

from lib.base.deadline import Share
from lib.clients import bucket as bucket_client
from lib.clients import webhook
from lib.rules.jobs import notices
from tests.support.buckets import link, send_file, upload
from tests.support.client import DAY, KEY
from tests.support.processes import free_port, until


@pytest.fixture
def hooked(start_app, stack, endpoint):
    app = start_app(**stack.webhook("message.sent") | {"CHAT_WEBHOOK_URL": endpoint.url})
    app.stop_clock()
    app.managed("zoe")
    return app


def send(app, text="hello"):
    return app.sendMessage(KEY, roomId="order-1", content=text)


def waits(app, queue):
    return [int(due / 1000 - app.clock()) for _, due in app.db.zrange(queue, 0, -1, withscores=True)]


def test_a_call_that_drips_is_hung_up_on(hooked, endpoint, monkeypatch):
    monkeypatch.setattr(notices, "FIRST_TRY_SECONDS", 0.3)
    endpoint.answer = lambda _: "drip"
    assert send(hooked).status == 201
    until(lambda: endpoint.posted and not endpoint.dripping, seconds=10)


def test_a_full_share_makes_nobody_wait_and_costs_no_try(hooked, endpoint, monkeypatch):
    share = webhook._SHARE
    monkeypatch.setattr(webhook, "_SHARE", Share("none left", threads=1, most_calls=0))
    assert send(hooked).status == 201
    assert (hooked.tick_after(5).body, endpoint.posted) == ({"done": 0, "hasMore": True}, [])
    monkeypatch.setattr(webhook, "_SHARE", share)
    assert hooked.tick(KEY).body == {"done": 1, "hasMore": False}


@pytest.mark.slow
def test_refused_notices_hold_up_no_other(hooked, endpoint):
    endpoint.answer = lambda notice: 200 if notice["data"]["message"]["text"] == "fine" else 422
    send(hooked, "odd")
    send(hooked, "fine")
    assert (len(endpoint.posted), waits(hooked, "chat:due:notices")) == (2, [5])
    odd = notices.Notice.parse(hooked.db.zrange("chat:due:notices", 0, 0)[0])
    fine = odd._replace(id="fine", about=odd.about | {"messageId": send(hooked, "fine")["message"]["id"]})
    waiting = {odd._replace(id=str(n)).name: 0 for n in range(130)}
    hooked.db.zadd("chat:due:notices", waiting | {"damaged": 0, fine.name: 1})
    assert hooked.tick(KEY).body == {"done": 1, "hasMore": False}


@pytest.mark.slow
def test_an_endpoint_that_is_down_leaves_more_to_do(hooked, endpoint):
    endpoint.answer = lambda _: 503
    send(hooked)
    notice = notices.Notice.parse(hooked.db.zrange("chat:due:notices", 0, 0)[0])
    hooked.db.zadd("chat:due:notices", {notice._replace(id=str(n)).name: 0 for n in range(130)})
    assert [hooked.tick(KEY)["hasMore"] for _ in range(2)] == [True, False]


@pytest.mark.parametrize(("retry_after", "wait"), [("240", 240), ("1", 5), ("soon", 5), ("9" * 30, DAY)])
def test_a_notice_waits_as_long_as_the_endpoint_asks(hooked, endpoint, retry_after, wait):
    endpoint.answer = lambda _: Response(status_code=429, headers={"Retry-After": retry_after})
    send(hooked)
    for tries in (1, 2):
        hooked.tick(KEY)
        assert (len(endpoint.posted), waits(hooked, "chat:due:notices")) == (tries, [wait])
        hooked.wait(wait)


def test_the_status_shows_a_failed_notice_for_as_long_as_it_waits(hooked, endpoint):
    endpoint.answer = lambda notice: 200 if notice["data"]["message"]["text"] == "fine" else 422
    odd = send(hooked, "odd")["message"]["id"]
    for _ in range(7):
        hooked.tick_after(60)
        send(hooked, "fine")
        status = hooked.getStatus(KEY)
        assert (status["webhook"]["lastStatus"], status["problems"]) == (422, [])
        assert status["webhook"]["failingSince"] <= hooked.clock() * 1000
    hooked.deleteMessage(KEY, roomId="order-1", messageId=odd)
    hooked.tick_after(3600)
    assert hooked.getStatus(KEY)["webhook"] == {"waiting": 0}


def test_an_outage_whose_notices_have_gone_does_not_count_towards_the_next(hooked, endpoint):
    endpoint.answer = lambda _: 422
    hooked.deleteMessage(KEY, roomId="order-1", messageId=send(hooked)["message"]["id"])
    hooked.tick_after(5)
    assert hooked.getStatus(KEY)["webhook"] == {"waiting": 0}
    hooked.wait(DAY)
    send(hooked)
    status = hooked.getStatus(KEY)
    assert (status["webhook"]["failingSince"], status["problems"]) == (hooked.clock() * 1000, [])


def test_a_deletion_backs_off(start_app, bucket):
    app = start_app(**bucket.settings | {"CHAT_S3_URL": f"http://127.0.0.1:{free_port()}/chat"})
    app.stop_clock()
    app.createUpload(KEY, roomId=app.managed(), name="a", type="a/b", size=1)
    found = [app.tick_after(DAY) and waits(app, "chat:due:deletions") for _ in range(3)]
    assert found == [[10], [20], [40]]


def test_a_room_that_another_writer_half_deleted_is_swept_once(start_app, bucket):
    app = start_app(**bucket.settings)
    room = app.public(KEY)
    send_file(app, app.own("zoe"), room)
    app.db.delete(f"chat:room:{room}")
    assert not app.tick_after(DAY + 1)["hasMore"]
    assert bucket.objects() == app.db.keys("chat:due:*") == []


def test_a_retry_uses_the_copy_that_was_too_slow(start_app, bucket, monkeypatch):
    app, copy = start_app(**bucket.settings), bucket_client.Bucket.copy
    zoe, room = app.own("zoe"), app.managed("zoe")
    fields, may_copy = {"roomId": room, "attachments": [upload(app, zoe, room)["id"]]}, threading.Event()
    monkeypatch.setattr(bucket_client, "COPY_SECONDS", 0.3)

    def slow_copy(*arguments):
        may_copy.wait(30)
        threading.Thread(target=copy, args=arguments).start()  # as the bucket does, with no caller left

    monkeypatch.setattr(bucket_client.Bucket, "copy", slow_copy)
    assert app.sendMessage(zoe, **fields).status == 503
    may_copy.set()
    until(lambda: len(bucket.objects()) == 2)
    app.tick_after(60)
    monkeypatch.setattr(bucket_client, "COPY_SECONDS", 10)
    message = app.sendMessage(zoe, **fields)["message"]
    app.tick_after(DAY)
    assert bucket.objects() == [f"files/{message['id']}/{fields['attachments'][0]}"]
    assert link(app, KEY, message)


def test_the_file_jobs_of_format_3_still_run(start_app, bucket):
    app = start_app(**bucket.settings)
    zoe, room = app.own("zoe"), app.managed("zoe")
    kept, gone = send_file(app, zoe, room), send_file(app, zoe, room)
    unused = upload(app, zoe, room)["id"]
    app.db.zunionstore("chat:due:files", ["chat:due:sweeps", "chat:due:deletions"])
    app.db.delete("chat:due:sweeps", "chat:due:deletions")
    app.unsendMessage(zoe, roomId=room, messageId=gone["id"])
    app.tick(KEY)
    file = f"files/{kept['id']}/{kept['attachments'][0]['id']}"
    assert (bucket.objects(), app.db.exists("chat:due:files")) == ([file, f"uploads/{unused}"], 0)
    app.tick_after(DAY)
    assert bucket.objects() == [file]
