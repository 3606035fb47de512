"""A message without its Markdown, as a push shows it."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lib.base.text.markdown import plain_text


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        ("Firing is **today**, not ~~Monday~~", "Firing is today, not Monday"),
        ("*a* _b_ __c__ ***d*** **e *f* g** _**h**_ **i** **j**", "a b c d e f g h i j"),
        ("これは**大事**です", "これは大事です"),
        ("run `a *b* c` or ``x`y``", "run a *b* c or x`y"),
        ("```python\nx = **a**\n# b\n```\n*after*", "x = **a**\n# b\nafter"),
        ("see ```\nnever closed", "see never closed"),
        ("[the **plan**](https://example.com/a_(b)) [call](tel:+123)", "the plan call"),
        (
            "<https://example.com> **https://example.com/_a_/b**",
            "https://example.com https://example.com/_a_/b",
        ),
        ("# Title\n> quoted\n> > twice\n* one\n* two\n---\nend", "Title\nquoted\ntwice\n• one\n• two\nend"),
        ("| a | b |\n|---|:-:|\n| 1 | 2 |", "a | b\n1 | 2"),
        (r"\*not emphasis\* 1\. May", "*not emphasis* 1. May"),
    ],
)
def test_markdown_is_taken_out(typed, shown):
    assert plain_text(typed) == shown


@pytest.mark.parametrize(
    "typed",
    [
        "2*3*4 and 2 * 3 * 4 and 2**3**4",
        "snake_case_name, __init__.py and src/*/*.js",
        "what the **** and f***ing ****",
        "*****",
        "---",
        r"¯\_(ツ)_/¯ C:\temp\_new",
        "#general > 5\n> 5",
        "- Anna\n+ 5\n1. May",
        "[1](2) \ufffc ~5 or ~6",
    ],
)
def test_what_is_not_clearly_markdown_stays(typed):
    assert plain_text(typed) == typed


@given(st.text("ab *_~`\\[]()<>#|-\n\ufffc"))
def test_it_loses_no_letter_outside_a_fence_line(typed):
    if "```" not in typed and "~~~" not in typed:
        assert [*filter(str.isalpha, plain_text(typed))] == [*filter(str.isalpha, typed)]
