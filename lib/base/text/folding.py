"""Takes the case and the accents out of text, and matches what someone searches for against names."""

import re
import unicodedata

# These are Latin, Greek and Cyrillic accents, Hebrew and Arabic vowel points, the emoji variation selector,
# Arabic's hamza marks and tatweel, and the non-joiner that Persian writers may or may not type.
# Other marks stay, since in Japanese or Hindi they make another letter.
_ACCENTS = re.compile(
    "[\u0300-\u036f\u0591-\u05bd\u05bf\u05c1\u05c2\u0640\u064b-\u065f\u0670\u06d6-\u06ed\u200c\ufe0f]"
)
# These letters have no form without their stroke. Phones type the curly apostrophe.
_PLAIN = {"\xf8": "o", "\u0142": "l", "\u0111": "d", "\u0131": "i", "\u2019": "'"}
# Arabic and Persian keyboards type different forms of alef, yeh, kaf and heh, and different digits.
_PLAIN |= {"\u0671": "\u0627", "\u06cc": "\u064a", "\u0649": "\u064a", "\u06a9": "\u0643"}
_PLAIN |= dict.fromkeys("\u0629\u06c1\u06d5", "\u0647")
_PLAIN |= {chr(zero + digit): str(digit) for zero in (0x660, 0x6F0) for digit in range(10)}


def fold(typed: str) -> str:
    if typed.isascii():
        return typed.lower()
    bare = _ACCENTS.sub("", unicodedata.normalize("NFKD", typed).casefold())
    for letter, plain in _PLAIN.items():  # This is several times as quick as `translate` or a pattern.
        bare = bare.replace(letter, plain)
    return unicodedata.normalize("NFC", bare)


def name_words(typed: str) -> list[str]:
    """Splits a search for a name into words, so that "Müller, Zoë", "@zoe" and "#general" all find theirs."""
    folded = fold(typed)
    words = [word.lstrip("@#") for word in folded.replace(",", " ").split()]
    return [*filter(None, words)] or folded.split()


def has_words(words: list[str], *names: object) -> bool:
    """Tells whether one of the names contains all the words. A name that is not text is skipped."""
    folded = (fold(name) for name in names if isinstance(name, str))
    return any(all(word in name for word in words) for name in folded)
