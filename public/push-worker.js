// The service worker for push notifications. On another origin, a worker of one line loads it with importScripts.

{
  /** @type {any} TypeScript cannot check a worker beside a page's scripts. */
  const worker = self;
  const ANSWER_MS = 500;

  worker.addEventListener("push", (/** @type {any} */ event) => {
    const { title, body, tag, navigate } = notificationIn(event.data);
    const options = { body, tag, renotify: Boolean(tag), data: { navigate } };
    event.waitUntil(worker.registration.showNotification(title || "New message", options));
  });

  worker.addEventListener("notificationclick", (/** @type {any} */ event) => {
    event.notification.close();
    const url = event.notification.data?.navigate;
    if (url) event.waitUntil(open(url));
  });

  /** A browser ends a subscription whose pushes show nothing, so even one that cannot be read is shown. @param {any} data */
  const notificationIn = (data) => {
    try {
      return data.json().notification ?? {};
    } catch {
      return {};
    }
  };

  /** A tab that is on that page is taken without asking, since one that is asleep cannot answer. @param {string} url */
  const open = async (url) => {
    /** @type {any[]} */
    const tabs = await worker.clients.matchAll({ type: "window", includeUncontrolled: true });
    const pageOf = (/** @type {string} */ address) => address.split("#")[0];
    const tab =
      tabs.find((each) => pageOf(each.url) === pageOf(url)) ??
      (await Promise.any(tabs.map(ifItHasTheChat)).catch(() => undefined));
    if (!tab) return worker.clients.openWindow(url);
    tab.postMessage({ type: "chat-rooms:open", url });
    return tab.focus();
  };

  /** @param {any} tab */
  const ifItHasTheChat = (tab) =>
    new Promise((resolve, reject) => {
      const { port1, port2 } = new MessageChannel();
      port1.onmessage = () => resolve(tab);
      tab.postMessage({ type: "chat-rooms:ask" }, [port2]);
      setTimeout(reject, ANSWER_MS);
    });
}
