"""The elements' own parser shows an imported text as Slack did."""

import json
import random
import re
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


def drawn_from(texts):
    ours = json.dumps([markdown.converted(slacks, naming) for slacks in texts]).encode()
    return json.loads(
        subprocess.check_output(["node", "--input-type=module", "-e", READ], input=ours, cwd=ROOT)
    )


def test_no_marker_shows_beside_punctuation():
    texts = [
        "*one*/*two*",
        "_a_/_b_",
        "~a~/~b~",
        "*!!!*",
        "*_!!!_*",
        "note:_important_",
        "「_斜体_」",
        "¡_*sí*_!",
        "_f_(x)",
    ]
    assert [text for text, _ in drawn_from(texts)] == [re.sub("[*_~]", "", each) for each in texts]


def test_the_same_characters_and_the_same_code_are_shown():
    chance = random.Random(2)
    texts = [any_text(chance) for _ in range(5000)]
    read = drawn_from(slacks for slacks, _, _ in texts)
    for (slacks, shown, codes), (drawn, drawn_codes) in zip(texts, read, strict=True):
        assert (visible(drawn), drawn_codes) == (visible(shown), codes), slacks
