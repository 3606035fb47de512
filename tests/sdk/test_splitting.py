"""Where the Python client cuts an answer that is too long for one message."""

from chat_rooms_client._splitting import split
from hypothesis import given
from hypothesis import strategies as st

from lib.base.text import length


def parts_of(text, most):
    parts = []
    while length(text.rstrip()) > most:
        part, text = split(text, most)
        parts.append(part)
    return [*parts, text.rstrip()]


def test_a_code_block_is_closed_and_opened_again():
    lines = [f"   print({n})" for n in range(10, 40)]
    parts = parts_of("\n".join(["1. Run:", "   ~~~~py", *lines, "   ~~~~"]), 120)
    inner = [part.removeprefix("1. Run:\n").split("\n") for part in parts]
    assert {(each[0], each[-1]) for each in inner} == {("   ~~~~py", "   ~~~~")}
    assert [line for each in inner for line in each[1:-1]] == lines


def test_the_rest_of_a_table_gets_its_head():
    head, rows = ["| A | B |", "|---|:-:|"], [f"| {n} | x |" for n in range(30)]
    parts = [part.split("\n") for part in parts_of("\n".join(head + rows), 120)]
    assert [part[:2] for part in parts] == [head] * 4
    assert [row for part in parts for row in part[2:]] == rows


@given(st.lists(st.sampled_from(["```", "~~~", "\n", "\n\n", " ", "|", "|-|", "> ", "é", "😀"]), min_size=60))
def test_every_part_fits_and_no_word_is_lost(pieces):
    text = "".join(pieces)
    parts = parts_of(text, 40)
    assert max(map(length, parts)) <= 40
    assert [sum(part.count(letter) for part in parts) >= text.count(letter) for letter in "é😀"] == [True] * 2
