// Starts Firefox. Any request that is not for loopback goes to a proxy that is not there.

import { launch } from "puppeteer-core";

const proxy = (kind) => ({ [`network.proxy.${kind}`]: "127.0.0.1", [`network.proxy.${kind}_port`]: 9 });
const OFFLINE = {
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

export const launchFirefox = (executablePath, prefs) =>
  launch({
    browser: "firefox",
    headless: false,
    executablePath,
    extraPrefsFirefox: { ...OFFLINE, ...prefs },
  });
