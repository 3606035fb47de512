"""Profanity matching in one pass: whole words, and a few stems inside any word.

The words and letter substitutions are better-profanity's. Its own matcher takes about a second for
a long message, so they are compiled into one regular expression shaped like a trie.
"""

import re
import unicodedata
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from importlib.resources import files
from itertools import accumulate, groupby

from lib.base.text import invisible

MASK = "███"
# No ordinary word or name contains one of these. "shit", "cunt" and "nigger" are in Matsushita,
# Scunthorpe and snigger, so their compounds are listed one by one.
STEMS = ("arsehole", "asshole", "bullshit", "cocksuck", "faggot", "fuck", "shithead")

# Each kind is tried only where a run of its characters starts, which keeps the search linear.
_LINK = re.compile(
    r"(?:(?<![a-z0-9+])[a-z][a-z0-9+]*://|(?<![a-z0-9])www\.)\S+"
    r"|(?<![\w.+-])[\w.+-]++@(?:[\w-]++\.)+[^\W\d_]{2,}"
)
_SPACE_BETWEEN_LONE_LETTERS = re.compile(r" (?<=(?<![\w'’])[a-z] )(?=[a-z](?![\w'’]))")  # noqa: RUF001
# What would make a match part of a longer word. Chinese and Japanese put no spaces around an English one.
_LATIN = "[0-9a-z\xc0-\u024f\u0300-\u036f]"
_SPACED = "[\\w\u0300-\u036f\u0591-\u05c7\u064b-\u065f\u0900-\u0963\u0970-\u0dff]"
_UNSPACED_SCRIPT = "[\u0e00-\u109f\u1780-\u17ff\u2e80-\u9fff\U00020000-\U0003ffff]"
# Without this, a row of asterisks would walk every vowel of the trie at every position.
_WORTH_TRYING = r"(?=[^* ]|\*-?[^*-]|\*-?\*-?[^*-])"
# 455, 45s and A.5.5 would all spell something in leetspeak.
_NUMBER = re.compile(r"[\W\d]*\d[\W\d]*[a-z]?|[a-z]-[\d-]+")


@dataclass(frozen=True)
class Filter:
    allowed: tuple[str, ...] = ()
    blocked: tuple[str, ...] = ()
    is_on: bool = True

    def found_in(self, typed: str) -> bool:
        return any(self._spans(typed))

    def mask(self, typed: str) -> str:
        """Replaces each profane word outside links, and leaves the rest as typed."""
        kept, position = [], 0
        for start, end in self._spans(typed):
            kept.append(typed[position:start])
            position = end
        return MASK.join([*kept, typed[position:]])

    def _spans(self, typed: str) -> Iterator[tuple[int, int]]:
        if not self.is_on:
            return
        pieces = list(map(_plain, typed))
        ends = list(accumulate(map(len, pieces)))
        # Each step keeps the length, so that `ends` leads back to what was typed.
        plain = "".join(pieces)
        if "://" in plain or "www." in plain or ("@" in plain and "." in plain):
            plain = _LINK.sub(_hidden, plain)
        plain = plain.replace(".", "-").replace("_", "-")
        plain = _SPACE_BETWEEN_LONE_LETTERS.sub("-", self._innocent.sub(_hidden, plain))
        for match in self._profane.finditer(plain):
            if not _NUMBER.fullmatch(match[0]) or match[0] in self._blocked:
                yield bisect_right(ends, match.start()), bisect_left(ends, match.end()) + 1

    @cached_property
    def _blocked(self) -> set[str]:
        return _entries(self.blocked) - _entries(self.allowed)

    @cached_property
    def _ordinary(self) -> set[str]:
        return _entries([*_lines(__package__, "ordinary_words.txt"), *self.allowed]) - self._blocked

    @cached_property
    def _listed(self) -> set[str]:
        return _entries(
            [*_lines("better_profanity", "profanity_wordlist.txt"), *_lines(__package__, "profane_words.txt")]
        )

    @cached_property
    def _innocent(self) -> re.Pattern[str]:
        """Matches phrases, and words that only look like a listed one.

        A listed word is simply taken off the list.
        """
        with_stem = {word for word in self._ordinary if any(stem in word for stem in STEMS)}
        return _whole_words((self._ordinary - self._listed) | with_stem, {}, between="")

    @cached_property
    def _profane(self) -> re.Pattern[str]:
        from better_profanity import profanity as library

        spellings = library.CHARS_MAPPING
        whole = _whole_words((self._listed | self._blocked) - self._ordinary, spellings, "-?")
        if stems := sorted(set(STEMS) - self._ordinary):
            in_a_word = f"(?<!{_LATIN}){_LATIN}*?(?=[^*]){_trie(stems, spellings, '')}{_LATIN}*"
            return re.compile(f"{whole.pattern}|{in_a_word}")
        return whole


NO_FILTER = Filter(is_on=False)


@cache
def filter_for(allowed: tuple[str, ...], blocked: tuple[str, ...]) -> Filter:
    """Each filter is compiled once per process, on first use."""
    return Filter(allowed, blocked)


def found_in(typed: str) -> bool:
    return filter_for((), ()).found_in(typed)


def mask(typed: str) -> str:
    return filter_for((), ()).mask(typed)


@lru_cache(maxsize=8192)
def _plain(character: str) -> str:
    """Returns the character without case, width or font, and nothing for an invisible one."""
    if invisible.CHARACTER.match(character):
        return ""
    plain = unicodedata.normalize("NFKD", character).lower()
    is_cased = unicodedata.category(character) in ("Lu", "Ll")  # é and ﬁ come apart; ™ and Hangul do not
    return plain if is_cased or len(plain) == 1 else character


def _hidden(match: re.Match[str]) -> str:
    return "\0" * len(match[0])


def _lines(package: str, name: str) -> list[str]:
    lines = files(package).joinpath(name).read_text("utf-8").splitlines()
    return [line for line in lines if not line.startswith("#")]


def _entries(words: Iterable[str]) -> set[str]:
    plain = (re.sub("[._-]", " ", "".join(map(_plain, word))) for word in words)
    return {" ".join(word.split()) for word in plain} - {""}


def _whole_words(words: set[str], spellings: Mapping[str, Sequence[str]], between: str) -> re.Pattern[str]:
    by_edge: dict[str, list[str]] = {}
    for word in sorted(words):
        edge = "" if re.search(_UNSPACED_SCRIPT, word) else _LATIN if re.search("[0-9a-z]", word) else _SPACED
        by_edge.setdefault(edge if any(map(str.isalnum, word)) else "", []).append(word)
    tries = {edge: _trie(its_words, spellings, between) for edge, its_words in by_edge.items()}
    bounded = (
        f"(?<!{edge}){_WORTH_TRYING}{trie}(?!{edge})" if edge else trie for edge, trie in tries.items()
    )
    return re.compile("|".join(bounded) or "(?!)")


def _trie(words: Sequence[str], spellings: Mapping[str, Sequence[str]], between: str) -> str:
    """Returns a pattern for these sorted words that prefers the longest."""
    branches = []
    for letter, group in groupby(words, key=lambda word: word[0]):
        endings = [word[1:] for word in group]
        branch = f"[{re.escape(' -' if letter == ' ' else ''.join(spellings.get(letter, letter)))}]"
        if longer := [ending for ending in endings if ending]:
            rest = between + _trie(longer, spellings, between)
            branch += f"(?:{rest})?" if "" in endings else rest
        branches.append(branch)
    return branches[0] if len(branches) == 1 else f"(?:{'|'.join(branches)})"
