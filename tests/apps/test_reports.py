from tests.support.client import DAY, KEY


def test_a_report_keeps_the_evidence_until_it_is_resolved(start_app, stack):
    app = start_app(**stack.webhook())
    zoe, sam, room = app.own("zoe"), app.own("sam"), app.managed("zoe", "sam")
    message = app.say(sam, room, "a <threat>")["message"]
    at = {"roomId": room, "messageId": message["id"]}
    made = app.reportMessage(zoe, **at, reason="<spam>")
    report = made["report"]
    assert (made.status, made.events, report["message"], report["reason"]) == (201, [], message, "<spam>")
    assert [notice["data"]["report"]["message"]["text"] for notice in made.notices] == ["a <threat>"]
    app.putUsers(KEY, users=[{"id": "sam", "name": "Sam"}])
    [listed], noticed = app.listReports(KEY)["reports"], made.notices[0]["data"]["report"]
    assert listed["room"] == noticed["room"] == {"id": room, "name": room, "type": "managed"}
    assert [each["id"] for each in noticed["profiles"]] == ["zoe", "sam"]
    assert [each.get("name") for each in listed["profiles"]] == [None, "Sam"]
    app.unsendMessage(sam, **at)
    again = app.reportMessage(zoe, **at)
    assert (again.status, again.body, again.notices) == (200, made.body, [])
    app.deleteAccount(KEY, userId="sam")
    app.deleteRoom(KEY, roomId=room)
    profiles = [{"username": zoe.name, "id": "zoe"}, {"username": sam.name}]
    kept = report | {"profiles": profiles, "deleted": True}
    assert app.listReports(KEY).body == {"reports": [kept], "hasMore": False}
    assert [app.resolveReport(KEY, reportId=report["id"]).status for _ in range(2)] == [200, 404]
    assert app.keys_holding("threat") == app.db.keys("chat:report*") == []


def test_reports_are_limited_listed_oldest_first_and_last_90_days(app):
    logins, room = [app.own(name) for name in "abc"], app.managed(*"abc")
    ids = [app.sendMessage(KEY, roomId=room, content="x")["message"]["id"] for _ in range(21)]
    assert app.reportMessage(logins[0], roomId=room, messageId=ids[0], reason="x" * 501).status == 400
    for login in logins:
        statuses = [app.reportMessage(login, roomId=room, messageId=each).status for each in ids]
        assert statuses == [201] * 20 + [429]
    first, second = app.listReports(KEY), app.listReports(KEY, offset=50)
    times = [report["createdAt"] for report in first["reports"] + second["reports"]]
    assert (len(times), first["hasMore"], second["hasMore"], times) == (60, True, False, sorted(times))
    app.wait(90 * DAY + 1)
    assert app.listReports(KEY)["reports"] == app.db.keys("chat:report:*") == []


def test_bans_are_listed(chat, ryo, alice, bob):
    for user, banned in (("bob", True), ("alice", True), ("alice", False)):
        chat.banUser(ryo, user=user, banned=banned)
    assert chat.listBans(ryo).body == {"users": ["bob"], "hasMore": False}
