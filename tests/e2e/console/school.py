"""A tutoring site in which a pupil has reported her tutor."""

import time
from types import SimpleNamespace

from tests.e2e.scene import png
from tests.support import buckets
from tests.support.client import KEY, As

PEOPLE = {
    "pupil-17": "Zoë Müller",
    "parent-9": "Ingrid Müller",
    "tutor-4": "Marcus Webb",
    "tutor-7": "Amara Okafor",
    "pupil-23": "佐藤 健二",
}
OFFER = "We could do the next lessons outside the site, for less. Don't tell your mum."
LESSON = [
    ("", "Your lesson is booked for Tuesday at 16:00"),
    ("tutor-4", "Hello Zoë! Did you get through the **quadratic equations**?"),
    ("pupil-17", "Most of them. I'm stuck on number 7"),
    ("tutor-4", "Try moving everything to one side first, so that x² - 5x + 6 = 0"),
    ("pupil-17", "Oh, so it's 2 and 3!"),
    ("tutor-4", OFFER),
    ("pupil-17", "I don't think I'm allowed to"),
]


SHOWN = [
    *(text.replace("**", "") for _, text in LESSON[:4]),
    f"Marcus Webb {LESSON[3][1]} {LESSON[4][1]}",  # a reply, under its quote
    *(text for _, text in LESSON[5:]),
    "",  # a picture
    "Worksheet 8.pdf 1 kB",
]


def build(chat):
    users = [{"id": user_id, "name": name} for user_id, name in PEOPLE.items()]
    users[2]["data"] = {"subject": "Maths"}
    names = {each["id"]: each["username"] for each in chat.putUsers(KEY, users=users)["profiles"]}
    now = int(time.time() * 1000)

    def room(room_id, name, days_old, *members, **fields):
        return chat.managed(
            *members, room=room_id, name=name, createdAt=now - days_old * 86_400_000, **fields
        )

    trial = room("lesson-204", "Trial lesson with Kenji", 40, "tutor-4", "pupil-23", tags=["ended"])
    chat.sendMessage(As("tutor-4"), roomId=trial, content="Thanks for coming, Kenji")
    chat.putRoom(KEY, roomId=trial, remove=[{"id": "tutor-4"}])
    room("lesson-288", "Français with Kenji", 20, "tutor-7", "pupil-23", tags=["active"])
    parent = {"id": "parent-9", "role": "reader"}
    lesson = room("lesson-311", "Maths with Zoë", 10, "tutor-4", "pupil-17", parent, tags=["active"])

    lines = [
        {"key": n, "content": text, "timestamp": now - (60 - 4 * n) * 60_000} | ({"userId": by} if by else {})
        for n, (by, text) in enumerate(LESSON)
    ]
    lines[4] |= {"replyTo": 3, "reactions": {"👍": ["tutor-4"]}}
    assert chat.importMessages(KEY, roomId=lesson, messages=lines)["imported"] == len(LESSON)
    offer = chat.getMessages(KEY, roomId=lesson)["messages"][1]["id"]
    buckets.send_file(
        chat, As("pupil-17"), lesson, name="homework.png", kind="image/png", content=png(48, 30)
    )
    buckets.send_file(
        chat, As("tutor-4"), lesson, name="Worksheet 8.pdf", kind="application/pdf", content=b"%PDF"
    )
    reason = "He wants me to keep a secret"
    report = chat.reportMessage(As("pupil-17"), roomId=lesson, messageId=offer, reason=reason)["report"]["id"]
    return SimpleNamespace(chat=chat, names=names, lesson=lesson, trial=trial, offer=offer, report=report)
