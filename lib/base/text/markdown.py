"""Takes the Markdown out of a message, for places that show only plain text.

Like the elements, it leaves whatever is not clearly Markdown. A CommonMark parser would change `2*3*4`,
`__init__.py` and masked words.
"""

import re

# Emphasis does not reach into any of these, so each is set aside first.
_LITERAL = re.compile(
    r"""
    (?P<fence>(?<!`)```++|^[ \t]*~~~+)[^\n`~]*\n (?P<block>(?s:.*?)) (?:\n?[ \t]*(?P=fence)[`~]*$|\Z)
    | (?<!`)(?P<ticks>`++) (?P<code>.+?) (?<!`)(?P=ticks)(?!`)
    | !?\[(?P<label>[^][\n]+)\] \((?:https?://|mailto:|tel:)(?:[^\s()]|\([^\s()]*\))+ (?:\ "[^"\n]*")?\)
    | <(?P<address>(?:https?://|mailto:|tel:)[^\s<>]+)>
    | (?P<verbatim>(?:https?://|www\.|\b[A-Z]:\\|¯\\)\S*[^\s*~.,;:!?] | \ufffc)
    | \\(?P<escaped>[*_`~|\#$>+\[\]-]|(?<=\d\\)\.)
    """,
    re.VERBOSE | re.MULTILINE,
)
_PLACEHOLDER = "\ufffc"
_RULE_OR_DIVIDER = re.compile(r"(?<=\n) {0,3}(?:[-_=]{3,}|\*{3}|(?=.*\|)(?=.*-)[-:| ]++) *$\n?", re.MULTILINE)
_QUOTE_OR_HEADING = re.compile(r"^ {0,3}(?:(?:>+ +)+(?![\d\s])(?:#{1,6} +)?|#{1,6} +(?=\S))", re.MULTILINE)
_STARRED_ITEM = re.compile(r"^([ \t]*)\* +(?=\S)", re.MULTILINE)
_TABLE_ROW = re.compile(r"^\| *(.*\S) *\| *$", re.MULTILINE)
# These scripts have no spaces, so a double marker counts in the middle of their text.
_SPACED_LETTER = r"[^\W_\u0e00-\u0eff\u3040-\u9fff\uac00-\ud7af]"
_EMPHASIS = [
    re.compile(rf"(?<!{before}){marker}(?P<inner>[^\s{sign}](?:(?!{marker}).)*)(?<=\S){marker}(?!{after})")
    for sign, marker, before, after in [
        ("*", r"(?<![*/])\*{3}(?!\*)", _SPACED_LETTER, _SPACED_LETTER),
        ("*", r"(?<![*/])\*{2}(?!\*)", _SPACED_LETTER, _SPACED_LETTER),
        ("*", r"(?<![*/])\*(?!\*)", r"[^\W_]", r"[^\W_]"),
        ("~", "(?<!~)~~(?!~)", _SPACED_LETTER, _SPACED_LETTER),
        ("_", "(?<!_)_{1,3}(?!_)", r"""[^\s(\["']""", r"\.?\w|[(/]"),
    ]
]


def plain_text(markdown: str) -> str:
    literals: list[str] = []

    def set_aside(found: re.Match[str]) -> str:
        literal = found[found.lastgroup or 0]
        literals.append(plain_text(literal) if found["label"] else literal)
        return _PLACEHOLDER

    text = _LITERAL.sub(set_aside, markdown.replace("\r\n", "\n"))
    text = _QUOTE_OR_HEADING.sub("", _RULE_OR_DIVIDER.sub("", text))
    text = _STARRED_ITEM.sub(r"\1• ", _TABLE_ROW.sub(r"\1", text))
    for emphasis in _EMPHASIS:
        text = emphasis.sub(r"\g<inner>", text)
    return re.sub(_PLACEHOLDER, lambda _: literals.pop(0), text).strip()
