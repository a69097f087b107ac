"""Measures accuracy, and exits with 1 if a figure is worse than the committed baseline."""

import argparse
import os
import sys


def main():
    # Each process of the pool takes one core, and NumPy reads this when it is first imported.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from tests.scorecard import card
    from tests.scorecard.people import HELD_OUT, TUNING

    names = [each.name for each in card.TRIALS]
    parser = argparse.ArgumentParser("python -m tests.scorecard", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=names, default=names, metavar="TRIAL")
    parser.add_argument("--held-out", action="store_true", help="score the held-out people too")
    parser.add_argument("--record", action="store_true", help="rewrite the baseline and the docs")
    options = parser.parse_args()
    sides = (TUNING, HELD_OUT) if options.held_out or options.record else (TUNING,)
    measured = card.measure(options.only, sides)
    for name, figures in measured.items():
        print(f"\n{name}\n{card.table(figures)}")
    worse = list(card.regressions(measured, card.read_baseline(), sides))
    print("\nWorse than the baseline:" if worse else "\nNothing is worse.", *worse, sep="\n")
    if options.record:
        card.record(measured)
    return int(bool(worse) and not options.record)


if __name__ == "__main__":
    sys.exit(main())
