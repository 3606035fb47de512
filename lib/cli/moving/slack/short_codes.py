"""Finds the emoji for a name of Slack's. The emoji package knows most, some in another spelling."""

import re
import unicodedata
from contextlib import suppress
from functools import lru_cache

from emoji import emojize

from lib.base.text import reactions

# The emoji package lacks these names, or gives them to another emoji.
_SLACKS_OWN = {
    "simple_smile": "🙂",
    "the_horns": "🤘",
    "spock-hand": "🖖",
    "smiling_face_with_3_hearts": "🥰",
    "medal": "🎖️",
    "knife_fork_plate": "🍽️",
    "mostly_sunny": "🌤️",
    "barely_sunny": "🌥️",
    "partly_sunny_rain": "🌦️",
    "rain_cloud": "🌧️",
    "snow_cloud": "🌨️",
    "lightning": "🌩️",
    "ladybug": "🐞",
    "beetle": "🪲",
    "egg": "🥚",
    "email": "✉️",
    "satellite": "🛰️",
    "snowman": "☃️",
    "umbrella": "☂️",
    "keycap_star": "*️⃣",
    "sun_small_cloud": "🌤️",
    "sun_behind_cloud": "🌥️",
    "lightning_cloud": "🌩️",
    "tornado_cloud": "🌪️",
    "flag-england": "🏴󠁧󠁢󠁥󠁮󠁧󠁿",
    "flag-scotland": "🏴󠁧󠁢󠁳󠁣󠁴󠁿",
    "flag-wales": "🏴󠁧󠁢󠁷󠁬󠁳󠁿",
    "male-doctor": "👨‍⚕️",
    "man-heart-man": "👨‍❤️‍👨",
    "man-kiss-man": "👨‍❤️‍💋‍👨",
    "female-doctor": "👩‍⚕️",
    "woman-heart-man": "👩‍❤️‍👨",
    "woman-heart-woman": "👩‍❤️‍👩",
    "woman-kiss-man": "👩‍❤️‍💋‍👨",
    "woman-kiss-woman": "👩‍❤️‍💋‍👩",
    "women-with-bunny-ears-partying": "👯‍♀️",
    "woman-with-bunny-ears-partying": "👯‍♀️",
    "men-with-bunny-ears-partying": "👯‍♂️",
    "man-with-bunny-ears-partying": "👯‍♂️",
    "bride_with_veil": "👰",
    "man_with_turban": "👳",
    "guardsman": "💂",
    "ok_woman": "🙆",
    "woman-wrestling": "🤼‍♀️",
    "man-wrestling": "🤼‍♂️",
    "womans_flat_shoe": "🥿",
    "red_haired_person": "🧑‍🦰",
    "curly_haired_person": "🧑‍🦱",
    "bald_person": "🧑‍🦲",
    "white_haired_person": "🧑‍🦳",
    "woman_with_beard": "🧔‍♀️",
    "man_with_beard": "🧔‍♂️",
    "eject": "⏏️",
}
_TONES = {str(number): tone for number, tone in enumerate("🏻🏼🏽🏾🏿", 2)}
_FIRST_FLAG_LETTER = ord("🇦")


@lru_cache(5000)
def emoji_for(code: str) -> str | None:
    """Takes a code such as `clap` or `clap::skin-tone-3`. A team's custom emoji gives None."""
    name, _, tone = code.partition("::skin-tone-")
    plain = next(filter(None, map(reactions.emoji_or_none, _spellings(name))), None)
    return plain and (reactions.emoji_or_none(plain[0] + _TONES.get(tone, "") + plain[1:]) or plain)


def _spellings(name: str) -> list[str]:
    if name in _SLACKS_OWN:
        return [_SLACKS_OWN[name]]
    if flag := re.fullmatch("flag-([a-z]{2})", name):
        return ["".join(chr(_FIRST_FLAG_LETTER + ord(letter) - ord("a")) for letter in flag[1])]
    usual = re.sub("^male_", "man_", re.sub("^female_", "woman_", name.replace("-", "_")))
    found = [emojize(f":{code}:", language="alias") for code in (name, usual, f"family_{usual}")]
    with suppress(KeyError):
        found.append(unicodedata.lookup(name.replace("_", " ")))
    return found
