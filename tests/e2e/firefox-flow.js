// Drives Firefox for test_engines.py.

import { launchFirefox } from "./firefox.js";

const [program, url] = process.argv.slice(2);
const browser = await launchFirefox(program);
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
