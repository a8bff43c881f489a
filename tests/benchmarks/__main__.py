"""Print xgait's CPU time per series beside its peers': ``python -m tests.benchmarks``."""

import argparse

from tests.benchmarks.harness import all_races, machine, markdown, run


def main():
    races = all_races()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(races)}; all by default")
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    if unknown := set(options.names) - set(races):
        parser.error(f"no benchmark named {', '.join(unknown)}; there are {', '.join(races)}")
    print(machine(), end="\n\n")
    print(markdown([run(races[name](1.0), options.repeats) for name in options.names or races]))


if __name__ == "__main__":
    main()
