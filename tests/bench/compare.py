"""Each everyday action here and in another checkout, taking turns: `--parts compare --against FOLDER`."""

import tempfile
from contextlib import ExitStack
from pathlib import Path
from statistics import median

from tests.bench.actions import workload
from tests.bench.measuring import serving_checkout, timed
from tests.support.processes import ROOT
from tests.support.stack import running_stack


def run(stack, environ, options):
    if not options.against:
        return
    with ExitStack() as cleanup:
        sides = []
        for folder in (ROOT, options.against):
            own = cleanup.enter_context(
                running_stack(Path(cleanup.enter_context(tempfile.TemporaryDirectory())))
            )
            chat, _ = cleanup.enter_context(serving_checkout(own, environ | own.environ(), folder))
            sides.append((chat, workload(chat, options.runs)))
            own.delay = options.delay_ms / 1000
        print("\n| Action | ms here | ms there | Ratio |")
        for name in sides[0][1]:
            turns = [[_time(chat, calls[name], n) for chat, calls in sides] for n in range(options.runs + 1)]
            if all(all(turn) for turn in turns):  # the other checkout may not have this action
                here, there = (median(column) for column in zip(*turns[1:], strict=True))
                print(f"| {name} | {here:.1f} | {there:.1f} | {here / there:.2f} |")


def _time(chat, call, n):
    chat.calm()
    ms, answer = timed(call, n)
    return ms if answer.status < 300 else None
