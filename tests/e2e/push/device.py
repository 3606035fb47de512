"""Chromium with windows and real notifications, whose subscriptions are at the loopback push service."""

import json
import subprocess
from pathlib import Path

from tests.e2e.browsing import needed, run, settles
from tests.support.processes import until

FLAGS = [
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--no-proxy-server",
    "--disable-quic",
]
NOTIFICATIONS = {"service": "notifications"}
SHOWN = """async () => {
  const workers = await navigator.serviceWorker.getRegistrations();
  const all = await Promise.all(workers.map((each) => each.getNotifications()));
  return all.flat().map(({ title, body }) => `${title}: ${body}`).sort();
}"""


class Device:
    def __init__(self, context, service, screen):
        self.context, self.service, self.screen = context, service, screen
        self.held, self.made, self.is_failing = None, 0, False
        context.expose_function("pushService", self._answer)
        context.add_init_script(path=Path(__file__).with_name("subscriptions.js"))

    def _answer(self, request, key=None):
        if request == "subscribe":
            assert not self.is_failing, "no push service"
            self.made += 1
            self.held = {"key": key, "subscription": self.service.subscription(f"device{self.made}")}
        if request == "unsubscribe":
            self.held, self.service.answers[f"device{self.made}"] = None, 410
        return self.held

    def open(self, url):
        page = self.context.new_page()
        page.goto(url)
        return page

    def receive(self, page, data):
        """Hands a push to the worker, as the browser does once it has decrypted one."""
        session, workers, events = self.context.new_cdp_session(page), [], []
        session.on("ServiceWorker.workerRegistrationUpdated", lambda e: workers.extend(e["registrations"]))
        session.on("BackgroundService.backgroundServiceEventReceived", lambda e: events.append(e))
        session.send("ServiceWorker.enable")
        session.send("BackgroundService.clearEvents", NOTIFICATIONS)
        session.send("BackgroundService.setRecording", NOTIFICATIONS | {"shouldRecord": True})
        session.send("BackgroundService.startObserving", NOTIFICATIONS)
        settles(page, lambda: any(each["scopeURL"].endswith("/chat-push/") for each in workers))
        own = next(each["registrationId"] for each in workers if each["scopeURL"].endswith("/chat-push/"))
        fields = {"origin": page.evaluate("origin"), "registrationId": own, "data": data}
        session.send("ServiceWorker.deliverPushMessage", fields)
        # Chromium forgets a notification if it is asked for the list while that one is on its way.
        settles(page, lambda: "Notification displayed" in f"{events}")
        session.detach()

    def receive_waiting(self, page):
        for push in self.service.pushes:
            self.receive(page, json.dumps({"web_push": 8030, "notification": push}))
        self.service.take()

    def shows(self, page, *notifications):
        settles(page, lambda: page.evaluate(SHOWN), [*notifications])

    def tap(self):
        tap(self.screen, 1700, 1150)


def tap(screen, x, y):
    """With the screen's own pointer, since only a real click lets a worker open or focus a tab."""

    def window_at(x, y):
        """Empty when the window closes while xdotool is asking about it."""
        command = [needed("xdotool"), "mousemove", f"{x}", f"{y}", "getmouselocation"]
        answer = subprocess.run(command, env=screen, capture_output=True, text=True)
        return answer.stdout.partition("window:")[2]

    background = until(lambda: window_at(0, 1199))
    until(lambda: window_at(x, y) not in (background, ""))
    run(".", "xdotool", "click", "1", env=screen)
    # A notification fades out, and until it has gone it would take the tap that is meant for the next one.
    until(lambda: window_at(x, y) == background)
