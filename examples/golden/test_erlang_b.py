"""A pytest test that holds a function to a golden file. The file comes from:

    exactq golden erlang-b --output blocking --hard --samples 10 -o erlang-b.csv
"""

import csv
import math
from pathlib import Path


def erlang_b(servers, load):
    blocking = 1.0
    for k in range(1, servers + 1):
        blocking = load * blocking / (k + load * blocking)
    return blocking


def test_erlang_b_has_the_golden_values():
    lines = Path(__file__).with_name("erlang-b.csv").read_text().splitlines()
    rows = list(csv.DictReader(line for line in lines if not line.startswith("#")))
    assert rows
    for row in rows:
        servers, expected = int(row["servers"]), float.fromhex(row["hex"])
        # Each step rounds at most four times, and does not magnify an earlier error.
        limit = 4 * servers * math.ulp(expected)
        assert abs(erlang_b(servers, float(row["load"])) - expected) <= limit, row
