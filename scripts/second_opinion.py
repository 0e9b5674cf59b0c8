"""Compares exactq's certified digits with python-flint, and with Octave's queueing package.

Usage: second_opinion.py EXACTQ [CASES_PER_MODEL]

The references are written from each system's definition, in Arb's ball arithmetic. A value passes
if it is within half a unit of its last digit from the ball. Octave works in doubles, so it gets
only small, moderately loaded systems and a tolerance.
"""

import json
import random
import shutil
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

from flint import arb, ctx, fmpq

SEED = 2010
OCTAVE_TOLERANCE = 1e-9
ctx.prec = 2000


def ball(value):
    value = Fraction(value)
    return arb(fmpq(value.numerator, value.denominator))


def law(ratios):
    """The distribution whose successive probabilities have these ratios."""
    weights = [arb(1)]
    for ratio in ratios:
        weights.append(weights[-1] * ratio)
    total = sum(weights)
    return [weight / total for weight in weights]


def amount(rng, scale=1):
    """A positive fraction: within a few decades of `scale`, or very near it."""
    if rng.random() < 0.3:
        return scale * (1 + Fraction(rng.choice([-1, 1]), 10 ** rng.randint(1, 14)))
    return scale * Fraction(rng.randint(1, 999), rng.randint(1, 999)) * Fraction(10) ** rng.randint(-2, 1)


def size(rng, most):
    return round(most ** rng.random())


def chance(rng):
    return Fraction(rng.randint(0, 20), 20)


def numbered(name, values, first=1):
    return {f"{name}.{index}": value for index, value in enumerate(values, first)}


def erlang_b(rng):
    servers = size(rng, 20000)
    load = amount(rng, servers)
    a = ball(load)
    return dict(servers=servers, load=load), {"blocking": law(a / (i + 1) for i in range(servers))[-1]}


def erlang_c(rng):
    servers, rate = size(rng, 5000), amount(rng)
    load = servers / (1 + amount(rng) ** 3)
    time = amount(rng) / (rate * servers)
    a, drain = ball(load), ball(rate * (servers - load))
    p = law(a / (i + 1) for i in range(servers))
    waiting = p[-1] * servers / ball(servers - load)
    wait = waiting / (sum(p[:-1]) + waiting)
    inputs = dict(servers=servers, load=load, service_rate=rate, answer_time=time)
    level = 1 - wait * (-drain * ball(time)).exp()
    return inputs, {"wait_probability": wait, "mean_wait": wait / drain, "service_level": level}


def engset(rng):
    servers = size(rng, 10000)
    sources = servers + size(rng, 100000)
    load = amount(rng, Fraction(servers, sources))
    a = ball(load)
    p = law(a * (sources - i) / (i + 1) for i in range(servers))
    calls = [share * (sources - i) for i, share in enumerate(p)]
    outputs = {"time_congestion": p[-1], "call_congestion": calls[-1] / sum(calls)}
    return dict(sources=sources, servers=servers, load=load), outputs


def mmck(rng):
    servers, service = size(rng, 300), amount(rng)
    capacity, arrival = servers + size(rng, 1000) - 1, amount(rng, servers * service)
    a = ball(arrival / service)
    p = law(a / min(i + 1, servers) for i in range(capacity))
    queue = sum(max(i - servers, 0) * share for i, share in enumerate(p))
    return dict(arrival_rate=arrival, service_rate=service, servers=servers, capacity=capacity), {
        "blocking": p[-1],
        "empty": p[0],
        "mean_number": sum(i * share for i, share in enumerate(p)),
        "mean_wait": queue / (ball(arrival) * sum(p[:-1])),
        "utilization": sum(min(i, servers) * share for i, share in enumerate(p)) / servers,
    }


def birth_death(rng):
    births, deaths = zip(*[(amount(rng), amount(rng)) for _ in range(size(rng, 60))])
    p = law(ball(birth / death) for birth, death in zip(births, deaths))
    return dict(births=births, deaths=deaths), numbered("probability", p, 0)


def closed_network(rng):
    jobs, think = size(rng, 80), rng.choice([0, amount(rng)])
    demands, servers = zip(*[(amount(rng), size(rng, 16)) for _ in range(rng.randint(1, 4))])
    constants = [arb(1)] + [arb(0)] * jobs
    for demand, count in [*zip(demands, servers), (think, jobs)]:
        factors = [arb(1)]
        for n in range(1, jobs + 1):
            factors.append(factors[-1] * ball(demand) / min(n, count))
        constants = [sum(constants[n - k] * factors[k] for k in range(n + 1)) for n in range(jobs + 1)]
    inputs = dict(jobs=jobs, demands=demands, servers=servers, think_time=think)
    return inputs, {"throughput": constants[-2] / constants[-1]}


def switch(rng, classes):
    wavelengths, service = size(rng, 400), amount(rng, 10**5)
    sources = size(rng, 5000)
    rates = [amount(rng, service * wavelengths / (sources * classes)) for _ in range(classes)]
    return dict(sources=sources, wavelengths=wavelengths, rates=rates, service_rate=service)


def admission(drops, reserves):
    def case(rng):
        classes = rng.randint(1, 4)
        inputs = switch(rng, classes)
        sources, top = inputs["sources"], inputs["wavelengths"]
        drop = [chance(rng) if drops else 1 for _ in range(classes)]
        reserved = [rng.randint(0, top) if reserves else top * drops for _ in range(classes)]
        inputs.update({"drop": drop} if drops else {}, **({"reserved": reserved} if reserves else {}))

        def lost(k, busy):
            return 1 if busy == top else drop[k] if busy >= top - reserved[k] else 0

        def admitted(busy):
            return sum(rate * (1 - lost(k, busy)) for k, rate in enumerate(inputs["rates"]))

        def losses(weights):
            return [sum(ball(lost(k, i)) * w for i, w in enumerate(weights)) / sum(weights) for k in range(classes)]

        p = law(ball(max(sources - i, 0) * admitted(i) / ((i + 1) * inputs["service_rate"])) for i in range(top))
        seen = [share * max(sources - i, 0) for i, share in enumerate(p)]
        return inputs, numbered("blocking", losses(p)) | numbered("packet_loss", losses(seen))

    return case


def delay_lines(high_is_delayed):
    def case(rng):
        inputs = switch(rng, 2) | dict(lines=size(rng, 12), line_length=amount(rng, 5000))
        sources, top, (low, high), service, lines, length = inputs.values()
        hold = 1 / service + length * Fraction("1.55") / 300_000_000
        last_open = -1
        if high_is_delayed:
            inputs["threshold"] = rng.randint(1, top)
            last_open = top - inputs["threshold"]

        def birth(busy):
            idle = max(sources - busy, 0)
            if busy <= last_open:
                return idle * (low + high)
            return min(lines, idle) / hold + (0 if high_is_delayed else idle * high)

        def module_full(busy):
            load = ball((high if high_is_delayed else low) * hold)
            return law(load * max(sources - busy - j, 0) / (j + 1) for j in range(lines))[-1]

        p = law(ball(birth(i) / ((i + 1) * service)) for i in range(top))
        delayed = sum(module_full(i) * p[i] for i in range(last_open + 1, top)) + p[-1]
        return inputs, numbered("blocking", [sum(p[last_open + 1 :]), delayed] if high_is_delayed else [delayed, p[-1]])

    return case


def single(rng):
    inputs = switch(rng, 3) | dict(drop=[chance(rng) for _ in range(3)])
    del inputs["wavelengths"]
    admitted = sum(rate * (1 - p) for rate, p in zip(inputs["rates"], inputs["drop"]))
    _, busy = law([ball(inputs["sources"] * admitted / inputs["service_rate"])])
    return inputs, numbered("blocking", [ball(p) + ball(1 - p) * busy for p in inputs["drop"]])


def preemption(rng):
    inputs = switch(rng, 3) | dict(preempt=[chance(rng), chance(rng)])
    del inputs["wavelengths"]
    a1, a2, a3 = (ball(inputs["sources"] * rate / inputs["service_rate"]) for rate in inputs["rates"])
    p2, p3 = map(ball, inputs["preempt"])
    # Each busy state's balance equation in turn, with the idle state's weight as 1.
    low = a1 / (1 + a2 * p2 + a3 * p3)
    upper = a2 * (1 + p2 * low) + a3 * (1 + p3 * low)
    lost = [low * (1 + (a2 * p2 + a3 * p3) / a1), (1 - p2) * low, (1 - p3) * low]
    return inputs, numbered("blocking", [(upper + share) / (1 + low + upper) for share in lost])


MODELS = {
    "erlang-b": erlang_b,
    "erlang-c": erlang_c,
    "engset": engset,
    "mmck": mmck,
    "birth-death": birth_death,
    "closed-network": closed_network,
    "ops-plain": admission(False, False),
    "ops-dropping": admission(True, False),
    "ops-reservation": admission(False, True),
    "ops-threshold": admission(True, True),
    "ops-delay-low": delay_lines(False),
    "ops-delay-high": delay_lines(True),
    "ops-single": single,
    "ops-preemption": preemption,
}


def certified(exactq, model, inputs, digits):
    """The command, and each output's printed value."""
    texts = {name: ",".join(map(str, v)) if isinstance(v, (list, tuple)) else v for name, v in inputs.items()}
    command = [exactq, "eval", model, *(f"{name}={text}" for name, text in texts.items()), f"--digits={digits}"]
    run = subprocess.run([*command, "--format=json"], capture_output=True, text=True)
    if run.returncode != 0:
        sys.exit(f"{' '.join(command)} exited with {run.returncode}:\n{run.stderr}")
    return " ".join(command), {name: output["value"] for name, output in json.loads(run.stdout)["outputs"].items()}


def is_rounding(text, truth, digits):
    _, figures, exponent = Decimal(text).as_tuple()
    if not any(figures):
        return truth.is_zero()
    error = abs(truth / arb(10) ** exponent - int("".join(map(str, figures))))
    return len(figures) == digits and error.rad() < 1e-30 and not error > 0.5


def compare_with_arb(exactq, rng, count):
    values = faults = 0
    for model, case in MODELS.items():
        for _ in range(count):
            (inputs, truths), digits = case(rng), rng.randint(1, 50)
            command, outputs = certified(exactq, model, inputs, digits)
            values += len(truths)
            for name, truth in truths.items():
                if not is_rounding(outputs[name], truth, digits):
                    faults += 1
                    print(f"{command}: {name} is {outputs[name]}, but Arb has {truth.str(digits + 5)}")
    print(f"python-flint: {count * len(MODELS)} inputs, {values} values, {faults} disagree")
    return faults


def octave_cases(rng):
    """The model, its inputs, an output, and Octave code that leaves that output in x."""
    servers, load = rng.randint(1, 30), Fraction(rng.randint(20, 90), 100)
    a, sources, capacity = load * servers, servers + rng.randint(2, 50), servers + rng.randint(0, 30)
    queue = dict(arrival_rate=a, service_rate=1, servers=servers, capacity=capacity)
    return [
        ("erlang-b", dict(servers=servers, load=a), "blocking", f"x = erlangb({a}, {servers})"),
        ("erlang-c", dict(servers=servers, load=a), "wait_probability", f"x = erlangc({a}, {servers})"),
        ("engset", dict(sources=sources, servers=servers, load=load), "call_congestion", f"x = engset({load}, {servers}, {sources})"),
        ("mmck", queue, "mean_number", f"[~, ~, x] = qsmmmk({a}, 1, {servers}, {capacity})"),
        (
            "closed-network",
            dict(jobs=servers, demands=[load, 1], servers=[1, 1], think_time=a),
            "throughput",
            f"[~, ~, ~, x] = qncsmva({servers}, [{load}, 1], [1, 1], [1, 1], {a}); x = x(1)",
        ),
    ]


def compare_with_octave(exactq, rng, count):
    if not shutil.which("octave-cli"):
        print("Octave: not installed, so not compared (Debian: octave and octave-queueing)")
        return 0
    cases = [case for _ in range(count) for case in octave_cases(rng)]
    script = "pkg load queueing\n" + "".join(f"{code}; printf('%.17g\\n', x);\n" for *_, code in cases)
    run = subprocess.run(["octave-cli", "--quiet"], input=script, capture_output=True, text=True)
    if len(run.stdout.split()) != len(cases):
        sys.exit(f"Octave failed:\n{run.stderr}")
    faults, worst = 0, 0.0
    for (model, inputs, name, _), theirs in zip(cases, run.stdout.split()):
        command, outputs = certified(exactq, model, inputs, 17)
        error = abs(float(theirs) / float(outputs[name]) - 1)
        worst = max(worst, error)
        if not error <= OCTAVE_TOLERANCE:
            faults += 1
            print(f"{command}: {name} is {outputs[name]}, but Octave has {theirs}")
    print(f"Octave: {len(cases)} inputs, {faults} disagree, largest relative difference {worst:.1e}")
    return faults


def main(exactq, count="300"):
    rng = random.Random(SEED)
    faults = compare_with_arb(exactq, rng, int(count)) + compare_with_octave(exactq, rng, int(count) // 3)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
