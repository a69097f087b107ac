"""Running the trials, and holding their figures against the baseline."""

import json
import re
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from importlib import import_module
from pathlib import Path

from tests.scorecard.figures import TRIALS
from tests.scorecard.people import HELD_OUT, TUNING, everyone
from tests.support.data import ROOT

BASELINE = Path(__file__).with_name("baseline.json")
PAGE = ROOT / "docs/accuracy.md"
# Another processor rounds differently, which can tip one recording or a few cells.
_SLACK_SHARE, _SLACK_COUNT = 0.01, 1

for _module in ("answers", "brain", "false_alarms", "faults"):
    import_module(f"tests.scorecard.{_module}")


def _counts(names, case):
    return [
        (each.name, count)
        for each in TRIALS
        if each.name in names and case.group in each.groups and case.number // 3 % each.every == 0
        for count in each.run(case)
    ]


def measure(names, sides):
    """By trial and title: each figure's facts, and for each side its hits and their total."""
    cases, card = [each for each in everyone() if each.side in sides], {name: {} for name in names}
    with ProcessPoolExecutor() as pool:
        for case, counts in zip(cases, pool.map(partial(_counts, names), cases), strict=True):
            for name, count in counts:
                facts = {
                    key: getattr(count, key) for key in ("more_is_better", "target", "is_share")
                }
                figure = card[name].setdefault(count.title, facts)
                hits, of = figure.get(case.side, (0, 0))
                figure[case.side] = [round(hits + count.hits, 1), round(of + count.of, 1)]
    return card


def regressions(card, baseline, sides):
    """In words. A figure that the baseline has and the card lacks is one too."""
    for name, figures in card.items():
        for title, before in baseline.get(name, {}).items():
            for side in (each for each in sides if each in before):
                now = figures.get(title, {})
                if side not in now or _is_worse(now[side], before[side], before["more_is_better"]):
                    yield f"{name}, {title} ({side}): {shown(now, side)}; was {shown(before, side)}"


def _is_worse(now, before, more_is_better):
    loss = (before[0] / before[1] - now[0] / now[1]) * (1 if more_is_better else -1)
    # One case in a handful is no rounding.
    return loss > max(_SLACK_SHARE, _SLACK_COUNT * (before[1] >= 10) / before[1]) + 1e-9


def shown(figure, side):
    if side not in figure:
        return "–"
    hits, of = figure[side]
    if not figure["is_share"]:
        return f"{hits / of:.2f}"
    return f"{hits:.0f} of {of:.0f}" if of <= 200 else f"{hits / of:.1%}"


def _target(figure):
    if (target := figure["target"]) is None:
        return ""
    sign, words = (1, "at least") if figure["more_is_better"] else (-1, "at most")
    hits, of = figure.get(HELD_OUT, (target, 1))
    amount = f"{target:.0%}" if figure["is_share"] else f"{target:g}"
    return f"{words} {amount}" + ", **missed**" * (sign * (hits / of - target) < 0)


def table(figures):
    rows = (
        f"| {title} | {shown(each, HELD_OUT)} | {shown(each, TUNING)} | {_target(each)} |"
        for title, each in figures.items()
    )
    return "\n".join(["| Figure | Held out | Tuning | Target |", "|---|---|---|---|", *rows])


def with_tables(page, card):
    """The page with the table under each `<!-- trial -->` line made anew."""

    def made(match):
        return f"<!-- {match[1]} -->\n{table(card[match[1]])}\n"

    return re.sub(r"<!-- (\w+) -->\n(?:\|.*\n)*", made, page)


def read_baseline():
    return json.loads(BASELINE.read_text("utf-8"))


def record(card):
    card = read_baseline() | card
    lines = (
        f' "{name}": {{\n'
        + ",\n".join(
            f"  {json.dumps(t, ensure_ascii=False)}: {json.dumps(f)}" for t, f in of.items()
        )
        + "\n }"
        for name, of in card.items()
    )
    BASELINE.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")
    PAGE.write_text(with_tables(PAGE.read_text("utf-8"), card), "utf-8")
