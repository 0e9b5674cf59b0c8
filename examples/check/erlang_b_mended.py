"""Erlang B by a recurrence whose values all lie from 0 to 1, so that nothing overflows:

    exactq check erlang-b --command 'python3 examples/check/erlang_b_mended.py'
"""

import csv
import sys


def erlang_b(servers, load):
    blocking = 1.0
    for k in range(1, servers + 1):
        blocking = load * blocking / (k + load * blocking)
    return blocking


if __name__ == "__main__":
    print("blocking")
    for row in csv.DictReader(sys.stdin):
        print(erlang_b(int(row["servers"]), float(row["load"])))
