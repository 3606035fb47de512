"""Builds exports in Slack's format, and texts in its markup."""

import json
import zipfile
from datetime import UTC, datetime

START = 1_700_000_000
TOKEN = "xoxe-1234-5678-abcdef"


def person(handle, **fields):
    profile = {"real_name": f"{handle.title()} Example", "email": f"{handle}@club.example"}
    return {"id": f"U{handle.upper()}", "name": handle, "deleted": False, "profile": profile} | fields


def channel(name, members=("UZOE", "USAM"), **fields):
    listed = {"id": f"C{name.upper()}", "name": name, "created": START, "members": [*members]}
    return listed | {"creator": next(iter(members), "")} | fields


def ts(second):
    return f"{START + second:.6f}"


def post(second, text="", user="UZOE", **fields):
    return {"type": "message", "ts": ts(second), "text": text} | ({"user": user} if user else {}) | fields


def days(folder, messages):
    """Maps the name of each day's file to its messages."""
    found = {}
    for message in messages:
        day = datetime.fromtimestamp(float(message["ts"]), UTC).date()
        found.setdefault(f"{folder}/{day}.json", []).append(message)
    return found


def export(*messages, **lists):
    """Gives the files of an export in which Zoe and Sam have these messages in #chat."""
    lists = {"users": [person("zoe"), person("sam")], "channels": [channel("chat")]} | lists
    return {f"{name}.json": listed for name, listed in lists.items()} | days("chat", messages)


def write_zip(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as zipped:
        for name, content in files.items() if isinstance(files, dict) else files:
            zipped.writestr(name, content if isinstance(content, bytes) else json.dumps(content))
    return path


def naming(reference, label):
    return {"@U1": "@Zoë *Z* O_o", "#C1": "#q_and_a"}[reference]


_WORDS = [
    *("hello", "日本語", "🎉", "2*3*4", "snake_case", "__init__", "**twice**", "~~twice~~", "a&b", "<tag>"),
    *("&amp;", "5>4", r"\*", r"\n", r"C:\Users\_me", r"¯\_(ツ)_/¯", "[x]", "(y)", "#", "##", "---", "==="),
    *("|", "10:30:45", ":custom:", "!", "~/bin", "``", "\ufffc", "it's\\"),
]
_CODE = [*_WORDS[:-3], "*a*", "_b_", ":smile:", "> c", "\\", "\x01"]
_REFERENCES = {
    "<@U1>": "@Zoë *Z* O_o",
    "<#C1|>": "#q_and_a",
    "<!here>": "@here",
    "<https://a.example/x_y_(z)?a=1&amp;b=*2*>": "https://a.example/x_y_(z)?a=1&b=*2*",
    "<https://a.example/plain>": "https://a.example/plain",
    "<https://a.example/(1|a *label*>": "a *label*",
    "<https://a.example/|[1]>": "[1] https://a.example/",
    "<mailto:_z_@a.example|_z_@a.example>": "_z_@a.example",
    ":+1::skin-tone-3:": "👍🏼",
}


def any_text(chance):
    """Returns a text in Slack's markup, what Slack shows of it, and each piece of code in it."""
    typed, shown, codes = [], [], []
    for _ in range(chance.randint(1, 12)):
        match chance.randrange(8):
            case 0:
                markup, seen = chance.choice([*_REFERENCES.items()])
            case 1:
                marker, seen = chance.choice("*_~"), chance.choice(["two words", "ünï", "snake_case"])
                markup = f"{marker}{seen}{marker}"
            case 2:
                fence, gap = chance.choice([("`", " "), ("```", "\n  ")])
                codes.append(seen := gap.join(chance.choices(_CODE, k=3)))
                markup = fence + _escaped(seen) + fence
            case _:
                markup = _escaped(seen := chance.choice(_WORDS))
        typed.append(markup + chance.choice([" ", " ", " ", "\n", "\n\n", "\n&gt; "]))
        shown.append(seen)
    return "".join(typed) + "end", " ".join([*shown, "end"]), codes


def _escaped(text):
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
