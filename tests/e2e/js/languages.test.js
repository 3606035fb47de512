import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { test } from "node:test";
import { fetchLanguage, LOADERS } from "../../../public/client/elements/languages.js";
import { STRINGS } from "../../../public/client/elements/strings.js";
import { words } from "../../../public/client/elements/words.js";

globalThis.navigator ??= { language: "en-US" };

const slotsIn = (text) => (text.match(/{\w+}/g) ?? []).sort();

test("every file of a language has a loader", () => {
  const files = readdirSync(new URL("../../../public/client/elements/languages", import.meta.url));
  assert.deepEqual(
    files,
    [...LOADERS.keys()].map((code) => `${code}.js`),
  );
});

// tsc checks that each has every error too.
for (const [code, load] of LOADERS)
  test(`${code} has every string, with the same values to fill in`, async () => {
    const strings = Object.entries((await load()).default).filter(([key]) => !key.startsWith("error."));
    assert.deepEqual(
      Object.fromEntries(strings.map(([key, wording]) => [key, slotsIn(wording.other ?? wording)])),
      Object.fromEntries(Object.entries(STRINGS).map(([key, text]) => [key, slotsIn(text)])),
    );
  });

test("a count picks its plural form", async () => {
  await Promise.all(["fr-CA", "ar"].map(fetchLanguage));
  const unread = (lang, counts) => counts.map((count) => words(lang).t("unread", { count }));
  assert.deepEqual(unread("fr-CA", [1, "99+"]), ["1 message non lu", "99+ messages non lus"]);
  assert.deepEqual(unread("ar", [2, 3, 11]), [
    "رسالتان غير مقروءتين",
    "\u20683\u2069 رسائل غير مقروءة",
    "\u206811\u2069 رسالة غير مقروءة",
  ]);
});

test("an app's own strings win, and the reason of its check is never replaced", async () => {
  await fetchLanguage("DE");
  const { t, error } = words("DE", { send: "Ab damit", "error.network": "Kein Netz" });
  assert.deepEqual([t("send"), t("save")], ["Ab damit", "Speichern"]);
  assert.deepEqual(
    ["network", "forbidden", "rejected"].map((code) => error({ code, message: "As given" })),
    ["Kein Netz", "Das ist hier nicht erlaubt.", "As given"],
  );
});

test("in Arabic, each name in a list keeps its own direction", async () => {
  await fetchLanguage("ar");
  assert.equal(words("ar").list(["Zoë", "ليلى"]), "\u2068Zoë\u2069 و\u2068ليلى\u2069");
});
