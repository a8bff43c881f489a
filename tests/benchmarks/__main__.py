"""Measure xgait beside its peers, and its other costs: ``python -m tests.benchmarks``."""

import argparse
import warnings

from tests.benchmarks.harness import all_figures, all_races, machine, markdown, run

HEADERS = ("what", "measured", "target")


def main():
    races, figures = all_races(), all_figures()
    known = [*races, *figures]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(known)}; all by default")
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    names = options.names or known
    if unknown := set(names) - set(known):
        parser.error(f"no benchmark named {', '.join(unknown)}; there are {', '.join(known)}")

    warnings.simplefilter("ignore")
    print(machine())
    if chosen := [races[name] for name in names if name in races]:
        print("\n" + markdown([run(build(1.0), options.repeats) for build in chosen]), flush=True)
    for name in filter(figures.__contains__, names):
        rows = [dict(zip(HEADERS, row, strict=True)) for row in figures[name](1.0)]
        if rows:
            print("\n" + markdown(rows), flush=True)


if __name__ == "__main__":
    main()
