"""Text without its case and accents, for searching."""

import re
import unicodedata

# Latin, Greek and Cyrillic accents, the vowel points of Hebrew and Arabic, and the emoji variation selector.
# Other marks stay, since in Japanese or Hindi they make another letter.
_ACCENTS = re.compile("[\u0300-\u036f\u0591-\u05bd\u05bf\u05c1\u05c2\u064b-\u0652\u0670\ufe0f]")
# These letters have no form without their stroke. Phones type the curly apostrophe.
_PLAIN = {"\xf8": "o", "\u0142": "l", "\u0111": "d", "\u0131": "i", "\u2019": "'"}


def fold(typed: str) -> str:
    if typed.isascii():
        return typed.lower()
    bare = _ACCENTS.sub("", unicodedata.normalize("NFKD", typed).casefold())
    for letter, plain in _PLAIN.items():
        bare = bare.replace(letter, plain)
    return unicodedata.normalize("NFC", bare)
