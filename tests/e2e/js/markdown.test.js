import assert from "node:assert/strict";
import { test } from "node:test";
import { parse } from "../../../public/client/elements/markdown.js";

const shape = (pieces) =>
  pieces.map((piece) => (piece.kind ? `<${piece.kind} ${shape(piece.children)}>` : piece)).join("");

const AS_TYPED = [
  ...[
    "****1234",
    "2 ** 3",
    "Card **** **** **** 1234",
    "**/**/2024",
    "***-**-1234",
    "a*b*c",
    "а*б*в",
    "你*好*吗",
  ],
  ...["*.txt or *.md", "- 5 degrees", "1. Mai", "#1 fan", ">5 items", "[x](javascript:alert(1))", "a\n\nb\n"],
  ...["snake_case_name", "\ufffc *", "``````"],
];
const FORMATTED = {
  "**a** *b* ***c*** `*d*`": "<strong a> <em b> <strong <em c>> <code *d*>",
  "这是**重点**内容": "这是<strong 重点>内容",
  "https://a.example/?q=*x*&r=*y*": "<a https://a.example/?q=*x*&r=*y*>",
  "**see https://a.example**": "<strong see <a https://a.example>>",
  "هل https://a.example/b؟": "هل <a https://a.example/b>؟",
  "[the **docs**](https://a.example/x_(y))": "<a the <strong docs>>",
  "## Steps\n\n1. one\n   - deep\n\n2. two\n\n> said\n> so\nend":
    "<heading Steps><ol <li one<ul <li deep>>><li two>><blockquote said\nso>end",
  "```js\n- a\n- b\n```": "<pre <code - a\n- b>>",
};

test("plain typing shows as typed", () => {
  for (const text of AS_TYPED) assert.equal(shape(parse(text)), text);
});

test("Markdown is read", () => {
  for (const [text, wanted] of Object.entries(FORMATTED)) assert.equal(shape(parse(text)), wanted);
});

test("while an answer grows, no marker shows and nothing that was shown goes", () => {
  const answer =
    "## Plan\n\nUse **two steps**, *gently*:\n\n1. Run `make`\n2. See [the docs](https://a.example/d)\n\n```sh\nls\n```\nDone";
  const words = (pieces) => pieces.map((piece) => (piece.kind ? words(piece.children) : piece)).join("");
  let before = "";
  for (let end = 0; end <= answer.length; end++) {
    const shown = words(parse(answer.slice(0, end), true)).replace(/\s/g, "");
    assert.ok(shown.startsWith(before) && !/[*`#[\]]/.test(shown), `${answer.slice(0, end)} gave ${shown}`);
    before = shown;
  }
});
