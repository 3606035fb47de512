// Drives Firefox for test_firefox.py. It prints a line after each step, which the test answers with a deed.

import { launchFirefox } from "../firefox.js";

const [program, pushService, url, password] = process.argv.slice(2);
const browser = await launchFirefox(program, {
  "dom.push.serverURL": pushService,
  "dom.push.testing.allowInsecureServerURL": true,
  "dom.push.connection.enabled": true,
  "permissions.default.desktop-notification": 1,
  "alerts.useSystemBackend": false,
});
// Without `visible`, Puppeteer looks again only when the document changes, and misses changes in a shadow root.
const shown = (page, selector) => page.waitForSelector(selector, { visible: true });
const textOf = async (page, selector) => (await shown(page, selector)).evaluate((it) => it.textContent);

async function notifications() {
  const [worker] = await navigator.serviceWorker.getRegistrations();
  return (await worker.getNotifications()).map(({ title, body }) => `${title}: ${body}`).join();
}

try {
  const page = await browser.newPage();
  await page.goto(url);
  await page.waitForSelector("#connection.live");
  await page.locator("#sign-in").click();
  await page.type("#sign-in-dialog [name=username]", "bob");
  await page.type("#sign-in-dialog [name=password]", `${password}\n`);
  await shown(page, "chat-inbox >>> .push button");
  await page.locator("chat-inbox >>> .push button").click();
  console.log(await textOf(page, "chat-inbox >>> [aria-checked=true]"));
  console.log(await (await page.waitForFunction(notifications, { polling: 100 })).jsonValue());
  console.log(await textOf(page, "chat-room >>> .message .text"));
  await page.evaluate(() => document.querySelector("chat-inbox").chat.signOut());
  console.log(
    await page.evaluate(async () =>
      (await navigator.serviceWorker.getRegistrations())[0].pushManager.getSubscription(),
    ),
  );
} finally {
  await browser.close();
}
