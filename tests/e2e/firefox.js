// Drives Firefox for test_engines.py. Any request that is not for loopback goes to a proxy that is not there.

import { launch } from "puppeteer-core";

const [executablePath, url] = process.argv.slice(2);
const proxy = (kind) => ({ [`network.proxy.${kind}`]: "127.0.0.1", [`network.proxy.${kind}_port`]: 9 });
const extraPrefsFirefox = {
  ...proxy("http"),
  ...proxy("ssl"),
  "network.proxy.type": 1,
  "network.proxy.failover_direct": false,
  "network.proxy.allow_bypass": false,
  "network.dns.disablePrefetch": true,
  "network.trr.mode": 5,
  "network.connectivity-service.enabled": false,
  "network.captive-portal-service.enabled": false,
};
const browser = await launch({ browser: "firefox", headless: false, executablePath, extraPrefsFirefox });
try {
  const page = await browser.newPage();
  const step = (name) => page.evaluate(`import("./main-flow.js").then((flow) => flow.${name}())`);
  await page.goto(url);
  await step("prepare");
  await page.keyboard.type("**hello** there\n");
  console.log(await step("finish"));
} finally {
  await browser.close();
}
