"""Erlang B as textbooks write it. `exactq check` finds where it goes wrong:

    exactq check erlang-b --command 'python3 examples/check/erlang_b_naive.py'
"""

import csv
import sys


def erlang_b(servers, load):
    power, factorial, total = 1.0, 1.0, 1.0
    for k in range(1, servers + 1):
        power *= load
        factorial *= k
        total += power / factorial
    return power / factorial / total


if __name__ == "__main__":
    print("blocking")
    for row in csv.DictReader(sys.stdin):
        print(erlang_b(int(row["servers"]), float(row["load"])))
