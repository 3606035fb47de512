import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import MarkdownIt from "markdown-it";
import { parse } from "../../../public/client/elements/markdown/blocks.js";
import { ANSWERS } from "./answers.js";

const shape = (pieces) =>
  pieces.map((piece) => (piece.kind ? `<${piece.kind} ${shape(piece.children)}>` : piece)).join("");

const words = (pieces) => pieces.map((piece) => (piece.kind ? words(piece.children) : piece)).join("");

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
  ...[
    "snake_case_name",
    "\ufffc *",
    "``````",
    "__init__.py and __main__.py",
    "-_- so -_-",
    "~5 or ~6",
    "***",
  ],
  ...[
    "+ 5 shipping\n- 3 discount\n= 42",
    "+ $5 tip\n+ $2 tax",
    "40\n- 3\n- 2\n= 35",
    "+ fast\n+ cheap\n- loud\n- big",
  ],
  ...[
    "Thanks\n- Anna",
    "a | b\nc | d",
    "~~~",
    "type ``` first",
    "C:\\temp\\_old\\*.txt",
    "¯\\_(ツ)_/¯",
    "\\\\host\\share",
  ],
];
const AMOUNTS = ["> 5", "> 5 kg", "> $100", "> -0.5", "> ٥", "> 10: good\n> 20: great"];
const FENCE_OPTIONS = [
  "ts {1,3} showLineNumbers",
  "js{1,3}",
  "jsx live noInline",
  "js:title=a.js",
  "rust,ignore",
  "{r setup, echo=FALSE}",
  "{.python .numberLines}",
  `python title='a b.py' hl_lines="1 2" showLineNumbers`,
  "sh [npm] copy",
];
const FORMATTED = {
  "[us](mailto:a@b.example?subject=Hi) [call](TEL:+1555) <tel:112>": "<a us> <a call> <a tel:112>",
  "> 1. one\n> 2. two": "<blockquote <ol <li one><li two>>>",
  "> 5 people came\n> and left": "<blockquote 5 people came\nand left>",
  "```py\n# type ``` to open\nprint(1)\n```": "<pre <code # type ``` to open\nprint(1)>>",
  "```py\n# type ``` and then": "<pre <code # type ``` and then>>",
  "```py\n# it ends with ```\nprint(1)\n```": "<pre <code # it ends with ```\nprint(1)>>",
  "```py\ndef f():\n    ```\n    a\n    ```\n```\n": "<pre <code def f():\n    ```\n    a\n    ```>>",
  "```a = 1\nb = 2```\nand\n```\nc\n```": "<pre <code a = 1\nb = 2>>and<pre <code c>>",
  "```npm install x\nnpm test\n```": "<pre <code npm install x\nnpm test>>",
  '```{"a": 1}\n```': '<pre <code {"a": 1}>>',
  "**a** *b* ***c*** `*d*`": "<strong a> <em b> <em <strong c>> <code *d*>",
  "这是**重点**内容": "这是<strong 重点>内容",
  "https://a.example/?q=*x*&r=*y*": "<a https://a.example/?q=*x*&r=*y*>",
  "**see https://a.example**": "<strong see <a https://a.example>>",
  "هل https://a.example/b؟": "هل <a https://a.example/b>؟",
  "[the **docs**](https://a.example/x_(y))": "<a the <strong docs>>",
  "## Steps\n\n1. one\n   - deep\n\n2. two\n\n> said\n> so\nend":
    "<heading Steps><ol <li one<ul <li deep>>><li two>><blockquote said\nso>end",
  "```js\n- a\n- b\n```": "<pre <code - a\n- b>>",
  "look ```js\nlet a\n``` thanks": "look <pre <code let a>>thanks",
  "```x = 1\ny = 2```": "<pre <code x = 1\ny = 2>>",
  "|a|b|\n|-|-|\n|1<br>2|3|extra|": "<table <tr <th a><th b>><tr <td 1\n2><td 3><td extra>>>",
  "1. One:\n  ```\n  a\n\n   b\n  ```": "<ol <li One:<pre <code a\n\n b>>>>",
};

test("plain typing shows as typed", () => {
  for (const text of [...AS_TYPED, ...AMOUNTS]) assert.equal(shape(parse(text)), text);
});

test("Markdown is read", () => {
  for (const [text, wanted] of Object.entries(FORMATTED)) assert.equal(shape(parse(text)), wanted);
});

test("a fence's options are not code", () => {
  for (const info of FENCE_OPTIONS)
    assert.equal(shape(parse(`\`\`\`${info}\nx\n\`\`\``)), "<pre <code x>>", info);
});

test("a list of ones counts up, and a gap or a countdown stays", () => {
  const numbers = (...typed) =>
    parse(typed.map((n) => `${n}. a`).join("\n"))[0].children.map(({ number }) => number);
  assert.deepEqual(numbers(1, 1, 1), [1, 2, 3]);
  assert.deepEqual(numbers(4, 4, 5), [4, 5, 6]);
  assert.deepEqual(numbers(1, 3, 7), [1, 3, 7]);
  assert.deepEqual(numbers(3, 2, 1), [3, 2, 1]);
});

test("while an answer grows, no marker shows and nothing that was shown goes", () => {
  const answer = [
    "## Plan\n\nUse **two steps**, *gently* and _not ~~twice~~_:",
    "1. Run `make`\n   ~~~sh\n   make\n   ~~~\n2. See [the docs](https://a.example/d)",
    "| Part | Count |\n|---|--:|\n| **Bolt** | 40 |\n| Nut | 5 |\n\n---",
    "```sh\nls\n```\nDone",
  ].join("\n\n");
  let before = "";
  for (let end = 0; end <= answer.length; end++) {
    const shown = words(parse(answer.slice(0, end), true)).replace(/\s/g, "");
    assert.ok(
      shown.startsWith(before) && !/[-*_~|`#[\]]/.test(shown),
      `${answer.slice(0, end)} gave ${shown}`,
    );
    before = shown;
  }
});

const KINDS = { h: "heading", p: "", thead: "", tbody: "" };

/** Both sides are written as tags and words. Only in code does white space count. */
const tidy = (text) =>
  text
    .replace(/\s*([‹›])\s*/g, "$1")
    .replace(/\s+/g, " ")
    .trim();
const exactly = (code) => `‹code:${encodeURIComponent(code)}›`;

function ours(piece) {
  if (typeof piece === "string") return piece;
  const { kind, children, href = "", align = "" } = piece;
  if (kind === "code") return exactly(children[0]);
  return `‹${kind}${href}${align}${kind === "ol" ? children[0].number : ""}:${children.map(ours).join("")}›`;
}

function theirs(token) {
  const { type, tag, nesting, content, children } = token;
  const kind = KINDS[tag.replace(/\d/, "")] ?? tag;
  if (children) return children.map(theirs).join("");
  if (type === "fence") return `‹pre:${exactly(content.trimEnd())}›`;
  if (type === "code_inline") return exactly(content);
  if (type === "text") return content;
  if (type === "hr") return "‹hr:›";
  if (!kind || !nesting) return " ";
  const align = { "text-align:right": "end", "text-align:center": "center" }[token.attrGet("style")] ?? "";
  const start = kind === "ol" ? (token.attrGet("start") ?? 1) : "";
  return nesting > 0 ? `‹${kind}${token.attrGet("href") ?? ""}${align}${start}: ` : "›";
}

test("answers of the kind that models write are read as markdown-it reads them", () => {
  const oracle = new MarkdownIt({ linkify: true });
  const flat = (parts) => tidy(parts.join("")).replaceAll(": ", ":");
  for (const text of ANSWERS)
    assert.equal(flat(parse(text).map(ours)), flat(oracle.parse(text, {}).map(theirs)), text);
});

const MARKS = [
  ...[
    "*",
    "**",
    "***",
    "_",
    "__",
    "~~",
    "`",
    "``",
    "```",
    "~~~",
    "\\",
    "[",
    "]",
    "(",
    ")",
    "|",
    "<",
    ">",
    "!",
  ],
  ...[
    "\n",
    "\n",
    "\n\n",
    "\r\n",
    " ",
    " ",
    "   ",
    "\t",
    "# ",
    "> ",
    "- ",
    "+ ",
    "1. ",
    "---",
    "===",
    "|-|-|",
  ],
  ...["](https://a.example)", "https://a.example", "\ufffc", "😀"],
];

test("no word goes missing or moves, whatever marks are around it", () => {
  const texts = fc.array(fc.constantFrom(...MARKS, ...Array(9).fill("WORD")), { maxLength: 60, size: "max" });
  const numbers = (text) => text.match(/ж\d+ж/g) ?? [];
  const property = fc.property(texts, (parts) => {
    const text = parts.map((part, at) => (part === "WORD" ? `ж${at}ж` : part)).join("");
    const linked = (pieces) =>
      pieces.map((piece) =>
        piece.kind ? linked(piece.children) + (piece.isLabelled ? piece.href : "") : piece,
      );
    assert.deepEqual(numbers(`${linked(parse(text))}`), numbers(text));
    parse(text, true);
  });
  fc.assert(property, { seed: 1, numRuns: 20_000 });
});

// It counts the processor's time, which a busy machine does not stretch. A pattern that backtracks takes seconds.
test("no repetition of marks makes the longest message slow to read", () => {
  const runs = fc.array(fc.constantFrom(...MARKS, "a"), { minLength: 1, maxLength: 4 });
  const property = fc.property(runs, runs, fc.boolean(), (start, run, isGrowing) => {
    const before = process.cpuUsage();
    parse(`${start.join("")}${run.join("").repeat(5000).slice(0, 5000)}x`, isGrowing);
    assert.ok(process.cpuUsage(before).user < 500_000);
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});
