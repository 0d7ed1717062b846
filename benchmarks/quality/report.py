"""Printing tables, and keeping a list of the figures that fall short."""

import sys

missed = []


def check(name, value, target, what="its target"):
    """Note it if a value is below its target. None is no target."""
    if target is not None and not value >= target:
        missed.append(f"{name}: {value:.2f} is below {what} of {target:.2f}")


def table(title, *columns):
    print(f"\n{title}\n")
    row(*columns)
    print("|---" * len(columns) + "|")


def row(*cells):
    print("|", " | ".join(f"{c:.2f}" if isinstance(c, float) else str(c) for c in cells), "|")
    sys.stdout.flush()
