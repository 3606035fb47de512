"""The elements' own parser shows an imported text as Slack did."""

import json
import random
import subprocess

from lib.base.text import invisible
from lib.cli.moving.slack import markdown
from tests.support.processes import ROOT
from tests.support.slack import any_text, naming

READ = """
import { readFileSync } from "node:fs";
import { parse } from "./public/client/elements/markdown/blocks.js";
const text = (piece) => piece.children?.map(text).join("") ?? piece;
const codes = (piece) => (piece.kind === "code" ? [text(piece)] : (piece.children ?? []).flatMap(codes));
const parsed = JSON.parse(readFileSync(0, "utf8")).map((each) => ({ children: parse(each) }));
console.log(JSON.stringify(parsed.map((each) => [text(each), codes(each)])));
"""


def visible(text):
    """Before a number, the parser keeps a quote's sign, which may mean "more than"."""
    return invisible.seen_only(text).replace(">", "")


def test_the_same_characters_and_the_same_code_are_shown():
    chance = random.Random(2)
    texts = [any_text(chance) for _ in range(5000)]
    ours = json.dumps([markdown.converted(slacks, naming) for slacks, _, _ in texts])
    read = subprocess.check_output(["node", "--input-type=module", "-e", READ], input=ours.encode(), cwd=ROOT)
    for (slacks, shown, codes), (drawn, drawn_codes) in zip(texts, json.loads(read), strict=True):
        assert (visible(drawn), drawn_codes) == (visible(shown), codes), slacks
