import assert from "node:assert/strict";
import { test } from "node:test";
import { withLinks } from "../../../public/client/elements/markdown/links.js";

const WIKI = "https://en.wikipedia.org/wiki/Python_(programming_language)";
const CASES = {
  [`see ${WIKI}.`]: [WIKI],
  [`(${WIKI})`]: [WIKI],
  "(https://example.com/a), [https://example.com/b]!": ["https://example.com/a", "https://example.com/b"],
  "見てhttps://example.com/a。すごいね": ["https://example.com/a"],
  "https://ja.wikipedia.org/wiki/日本、ね": ["https://ja.wikipedia.org/wiki/日本"],
  "Https://example.com or WWW.example.org/x?a=1": ["Https://example.com", "https://WWW.example.org/x?a=1"],
  [`https://example.com${")".repeat(4900)}`]: ["https://example.com"],
  "awww.nice me@www.example.org www. http://... javascript:alert(1)": [],
};

for (const [text, links] of Object.entries(CASES)) {
  test(text.slice(0, 80), () => {
    const parts = withLinks(text);
    assert.deepEqual(
      parts.flatMap(({ href }) => href ?? []),
      links,
    );
    assert.equal(parts.map((part) => part.text).join(""), text);
  });
}
