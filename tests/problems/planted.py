"""Small instances with awkward numbers, each drawn around a feasible schedule in exact fractions."""

from fractions import Fraction
from itertools import combinations

from problems.schedule import Piece
from tests.oracles.judges import time_on

LARGEST = 10**12
OBJECTIVES = ("makespan", "max_lateness", "weighted_late", "weighted_tardiness", "weighted_completion")


def amount(rng, least=0):
    """Mostly tiny, so that there are ties and zeros, and now and then huge."""
    return max(least, rng.choice([0, 1, 1, 2, 2, 3, 5, 10**6 + 1, 10**11 - 1]))


def origin(rng):
    return rng.choice([0, 0, 4 * 10**11])


def arcs(rng, count):
    return [pair for pair in combinations(range(count), 2) if rng.random() < 0.25]


def dates(rng, start, end):
    """The fields of a job that may run from `start` to `end`, often only just."""
    job = {
        "release": min(LARGEST, max(0, int(start) - rng.choice([0, 1, 9, 9, LARGEST]))),
        "due": min(LARGEST, int(end) + rng.choice([-1, 0, 1, -amount(rng)])),
        "tail": rng.choice([-1, 1]) * amount(rng),
        "weight": amount(rng),
    }
    deadline = -(-end // 1) + rng.choice([0, 1, 5])
    return job | ({"deadline": deadline} if rng.random() < 0.4 and deadline <= LARGEST else {})


def machine(rng, kind, preemptive):
    count, machines = rng.randint(1, 4), rng.randint(1 + (kind in ("sizes", "unrelated")), 3)
    jobs = [{"size": rng.randint(1, machines) if kind == "sizes" else 1} for _ in range(count)]
    document = {"machines": machines, "preemptive": preemptive, "jobs": jobs, "precedences": arcs(rng, count)}
    if kind == "speeds":
        document["speeds"] = [rng.choice([0.5, 0.7, 1.5, 3]) for _ in range(machines)]
    time, pieces = origin(rng), []
    for index, job in enumerate(jobs):
        lengths = [amount(rng, 1) for _ in range(machines)]
        job |= {"durations": lengths} if kind == "unrelated" else {"duration": lengths[0]}
        start = time
        for share in rng.choice([[1], [Fraction(1, 3), Fraction(2, 3)]]) if preemptive else [1]:
            used = rng.sample(range(machines), job["size"])
            length = share * time_on(document, index, used[0])
            pieces += [Piece(index, 0, on, time, time + length) for on in used]
            time += length
        job |= dates(rng, start, time)
    return document | {"objective": rng.choice(OBJECTIVES)}, pieces


def batching(rng, mode):
    setup, time, jobs, pieces, loads = amount(rng), origin(rng), [], [], []
    for _ in range(rng.randint(1, 3)):
        batch = [{"duration": amount(rng, 1), "size": amount(rng, 1)} for _ in range(rng.randint(1, 2))]
        start = time + setup
        time = start + (sum if mode == "serial" else max)(job["duration"] for job in batch)
        pieces += [Piece(len(jobs) + k, 0, 0, start, time) for k in range(len(batch))]
        jobs += [job | dates(rng, start, time) for job in batch]
        loads.append(sum(job["size"] for job in batch))
    document = {"mode": mode, "setup": setup, "objective": rng.choice(OBJECTIVES), "jobs": jobs}
    return document | rng.choice([{}, {"capacity": max(loads)}, {"capacity": max(loads)}]), pieces


def coupled_task(rng):
    rates = [rng.choice([0.01, 0.1, 0.25, 0.5, 1, 3, 100]) for _ in range(rng.randint(1, 4))]
    document = {"p": rng.choice([1e-6, 1, 7, 10**9]), "jobs": [{"beta": beta} for beta in rates]}
    p, time, pieces = Fraction(str(document["p"])), 0, []
    for job, beta in enumerate(rates):
        end = (time + 2 * p) * (1 + Fraction(str(beta)))
        pieces += [Piece(job, 0, 0, time, time + p), Piece(job, 1, 0, time + 2 * p, end)]
        time = end
    return document, pieces


def in_a_row(durations, machine_of, start=0):
    """One operation after another; `durations` has a row a job."""
    pieces = []
    for job, row in enumerate(durations):
        for operation, duration in enumerate(row):
            pieces.append(Piece(job, operation, machine_of(job, operation), start, start + duration))
            start += duration
    return pieces


def radar(rng):
    jobs = [
        {"count": rng.randint(1, 2), "duration": amount(rng, 1)}
        | {field: amount(rng) for field in ("period", "early_cost", "late_cost")}
        | rng.choice([{}, {"previous_start": -amount(rng, 1)}])
        for _ in range(rng.randint(1, 3))
    ]
    pieces = in_a_row([[job["duration"]] * job["count"] for job in jobs], lambda *_: 0)
    return {"horizon": pieces[-1].end + amount(rng), "jobs": jobs}, pieces


def uet_open_shop(rng):
    machines, count = rng.randint(1, 3), rng.randint(1, 3)
    pieces = in_a_row([[1] * machines] * count, lambda _, operation: operation, origin(rng))
    jobs = [dates(rng, piece.start, piece.start + machines) for piece in pieces[::machines]]
    jobs = [{field: job[field] for field in ("release", "due", "weight")} for job in jobs]
    return {"machines": machines, "jobs": jobs}, pieces


def duration_table(rng):
    width = rng.randint(1, 3)
    return [[amount(rng) for _ in range(width)] for _ in range(rng.randint(1, 3))]


def job_shop(rng, preemptive):
    table = duration_table(rng)
    jobs = [{"durations": row, "machines": [rng.randrange(2) for _ in row]} for row in table]
    return {"preemptive": preemptive, "jobs": jobs}, in_a_row(table, lambda j, k: jobs[j]["machines"][k])


def open_shop(rng):
    table = duration_table(rng)
    return {"jobs": [{"durations": row} for row in table]}, in_a_row(table, lambda _, operation: operation)


def hybrid_flow_shop(rng):
    table = duration_table(rng)
    machines = [rng.choice([1, 2, 100_000]) for _ in table[0]]
    pieces = in_a_row(table, lambda _, stage: rng.choice([0, machines[stage] - 1]))
    return {"machines": machines, "jobs": [{"durations": row} for row in table]}, pieces


def flow_shop(rng, objective):
    table = duration_table(rng)
    document = {"objective": objective, "jobs": [{"durations": row} for row in table]}
    return document, in_a_row(table, lambda _, operation: operation)


def flexible_job_shop(rng):
    table, jobs = duration_table(rng), []
    for row in table:
        options = [
            (rng.sample(range(3), rng.randint(1, 2)), [time, rng.choice([time, amount(rng)])]) for time in row
        ]
        jobs.append(
            {"operations": [{"machines": on, "durations": times[: len(on)]} for on, times in options]}
        )
    return {"jobs": jobs}, in_a_row(table, lambda j, k: jobs[j]["operations"][k]["machines"][0])


def coupled_task_general(rng):
    jobs, pieces, time = [], [], 0
    for index in range(rng.randint(1, 3)):
        jobs.append({"first": amount(rng, 1), "delay": amount(rng), "second": amount(rng, 1)})
        first, delay, second = jobs[-1].values()
        resumes = time + first + delay
        pieces += [Piece(index, 0, 0, time, time + first), Piece(index, 1, 0, resumes, resumes + second)]
        time = resumes + second
    return {"jobs": jobs}, pieces


def successors(rng, count):
    pairs = arcs(rng, count)
    return [[after for before, after in pairs if before == job] for job in range(count)]


def rcpsp(rng):
    capacities = [amount(rng) for _ in range(rng.randint(0, 2))]
    jobs = [
        {"duration": amount(rng), "successors": later}
        | {"demands": [rng.choice([0, min(1, most), most // 2, -(-most // 2), most]) for most in capacities]}
        for later in successors(rng, rng.randint(1, 5))
    ]
    return {"capacities": capacities, "jobs": jobs}, in_a_row(
        [[j["duration"]] for j in jobs], lambda *_: None
    )


def setup_shop(rng, first):
    def row():
        return [rng.choice([0, 1, 2, 1000]) for _ in range(2)]

    machines, time, jobs, pieces, last = rng.randint(1, 3), 0, [], [], {}
    setups = [
        {"between": [row(), row()]}
        | {field: row() for field in ("initial", "teardown") if rng.random() < 0.7}
        for _ in range(rng.choice([1, machines]))
    ]
    for index, later in enumerate(successors(rng, rng.randint(1, 4))):
        on, family, duration = rng.randrange(machines), rng.randrange(2), amount(rng, 1)
        options = rng.choice([{}, {"machines": [on]}]) | rng.choice([{}, {"group": 0}, {"group": LARGEST}])
        jobs.append({"duration": duration, "family": family, "successors": later} | options)
        own = setups[on % len(setups)]
        time += (own["between"][last[on]] if on in last else own.get("initial", [0, 0]))[family]
        pieces.append(Piece(index, 0, on, time, time + duration))
        time, last[on] = time + duration, family
    return {"machines": machines, "setups": setups, "first": first, "jobs": jobs}, pieces


def task_groups(rng):
    machines, groups, pieces = {"robot": rng.choice([1, 2, LARGEST]), "imager": 1}, [], []
    time = now = origin(rng)
    for index in range(rng.randint(1, 3)):
        start, fixed, tasks = time, rng.random() < 0.3, []
        for operation in range(rng.randint(1, 2)):
            kind, gap, duration = rng.choice(list(machines)), operation and amount(rng), amount(rng)
            on = rng.choice([0, machines[kind] - 1])
            named = {"machine": on} if fixed and rng.random() < 0.7 else {}
            tasks.append({"type": kind, "gap": gap, "duration": duration} | named)
            pieces.append(Piece(index, operation, on, time + gap, time + gap + duration))
            time = pieces[-1].end
        band = {"kind": "range", "lower": -amount(rng), "upper": amount(rng)}
        penalties = [
            {"kind": "none"},
            {"kind": "linear", "coefficient": amount(rng)},
            band | {"lower_coefficient": amount(rng), "upper_coefficient": amount(rng)},
        ]
        windows = [(start - amount(rng), start + rng.randrange(2)), (start + 3, start + 4)]
        group = {"preferred_start": max(0, start + rng.randint(-3, 3)), "penalty": rng.choice(penalties)}
        group |= {"tasks": tasks, "windows": rng.choice([[], windows])}
        groups.append(group | ({"fixed_start": start} if fixed else {}))
    rest = {"start": rng.choice([-7, 2, LARGEST]), "duration": rng.randint(1, 2), "period": 9}
    starts = [piece.start for piece in pieces if not piece.operation]
    clear = all((start - rest["start"]) % 9 >= rest["duration"] for start in starts)
    document = {"machines": machines, "now": now, "groups": groups, "rests": [rest] if clear else []}
    return document | {"precedences": arcs(rng, len(groups))}, pieces
