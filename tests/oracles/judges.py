"""Naive judges of schedules: exact fractions, every pair of pieces, and only an instance's JSON form.

A judge yields the name of each rule that is broken, and at last the objective. It stops early where the
pieces are too malformed for the remaining rules to have a meaning.
"""

from collections import Counter
from fractions import Fraction
from itertools import combinations, pairwise, permutations


def judge(document, pieces):
    """The set of broken rules, and the objective if there are none."""
    findings = list(JUDGES[document["problem"]](document, pieces))
    broken = {finding for finding in findings if isinstance(finding, str)}
    return broken, None if broken else findings[-1]


def rules(**broken):
    return [name for name, holds in broken.items() if holds]


def overlap(pieces, resource):
    return any(
        resource(a) == resource(b) and max(a.start, b.start) < min(a.end, b.end)
        for a, b in combinations(pieces, 2)
    )


def by_operation(pieces, counts):
    """The piece of each (job, operation), or None unless there is exactly one."""
    wanted = [(job, operation) for job, count in enumerate(counts) for operation in range(count)]
    return (
        {piece[:2]: piece for piece in pieces} if Counter(p[:2] for p in pieces) == Counter(wanted) else None
    )


def fractional(pieces):
    return any(piece.start % 1 or piece.end % 1 for piece in pieces)


def cost(objective, jobs, ends):
    pairs = list(zip(jobs, ends, strict=True))
    if objective == "makespan":
        return max(end + job["tail"] for job, end in pairs)
    if objective == "max_lateness":
        return max(end - job["due"] for job, end in pairs)
    if objective == "weighted_late":
        return sum(job["weight"] for job, end in pairs if end > job["due"])
    if objective == "weighted_tardiness":
        return sum(job["weight"] * (end - job["due"]) for job, end in pairs if end > job["due"])
    return sum(job["weight"] * end for job, end in pairs)


def time_on(document, job, machine):
    job = document["jobs"][job]
    if "durations" in job:
        return Fraction(job["durations"][machine])
    return job["duration"] / Fraction(str(document["speeds"][machine]) if "speeds" in document else 1)


def machine(document, pieces):
    jobs, machines = document["jobs"], document["machines"]
    pieces = [p._replace(machine=0) if p.machine is None and machines == 1 else p for p in pieces]
    own = [[p for p in pieces if p.job == job and p.end > p.start] for job in range(len(jobs))]
    if not all(own) or any(p.job >= len(jobs) or p.operation for p in pieces):
        yield "pieces"
        return
    if any(p.machine not in range(machines) for p in pieces):
        yield "machine"
        return
    ends = [max(p.end for p in parts) for parts in own]
    for index, (job, parts) in enumerate(zip(jobs, own, strict=True)):
        times = [time for p in parts for time in (p.start, p.end)]
        work = sum((p.end - p.start) / time_on(document, index, p.machine) for p in parts)
        yield from rules(
            release=min(times) < job["release"],
            deadline=max(times) > job.get("deadline", max(times)),
            duration=work != job["size"],
            size=any(sum(p.start <= time < p.end for p in parts) not in (0, job["size"]) for time in times),
            preemption=not document["preemptive"] and sum(p.job == index for p in pieces) > job["size"],
        )
    yield from rules(
        whole=not document["preemptive"] and "speeds" not in document and fractional(pieces),
        overlap=overlap(pieces, lambda p: p.machine),
        precedence=any(
            p.start < ends[before] for before, after in document["precedences"] for p in own[after]
        ),
    )
    yield cost(document["objective"], jobs, ends)


def batching(document, pieces):
    jobs = document["jobs"]
    if not (at := by_operation(pieces, [1] * len(jobs))):
        yield "pieces"
        return
    free = 0
    for start in sorted({p.start for p in pieces}):
        batch = [p for p in pieces if p.start == start]
        length = (sum if document["mode"] == "serial" else max)(jobs[p.job]["duration"] for p in batch)
        yield from rules(
            duration=any(p.end != start + length for p in batch),
            capacity=sum(jobs[p.job]["size"] for p in batch) > document.get("capacity", float("inf")),
            overlap=start < free,
            setup=free <= start < free + document["setup"],
        )
        free = start + length
    yield from rules(
        whole=fractional(pieces),
        machine=any(p.machine for p in pieces),
        release=any(p.start < jobs[p.job]["release"] for p in pieces),
        deadline=any(p.end > jobs[p.job].get("deadline", p.end) for p in pieces),
    )
    yield cost(document["objective"], jobs, [at[job, 0].end for job in range(len(jobs))])


def coupled_task(document, pieces):
    p, rates = Fraction(str(document["p"])), [Fraction(str(job["beta"])) for job in document["jobs"]]
    if not (at := by_operation(pieces, [2] * len(rates))):
        yield "pieces"
        return
    for job, beta in enumerate(rates):
        first, second = at[job, 0], at[job, 1]
        yield from rules(
            release=first.start < 0,
            duration=first.end != first.start + p or second.end != second.start * (1 + beta),
            gap=second.start != first.end + p,
        )
    yield from rules(machine=any(piece.machine for piece in pieces), overlap=overlap(pieces, lambda _: 0))
    yield max(piece.end for piece in pieces)


def radar(document, pieces):
    jobs = document["jobs"]
    if not (at := by_operation(pieces, [job["count"] for job in jobs])):
        yield "pieces"
        return
    yield from rules(
        whole=fractional(pieces),
        machine=any(p.machine for p in pieces),
        duration=any(p.end - p.start != jobs[p.job]["duration"] for p in pieces),
        release=any(p.start < 0 for p in pieces),
        deadline=any(p.end > document["horizon"] for p in pieces),
        overlap=overlap(pieces, lambda _: 0),
    )
    total = previous = 0
    for index, job in enumerate(jobs):
        previous = job.get("previous_start", previous - job["duration"])
        for one, other in pairwise([previous, *(at[index, k].start for k in range(job["count"]))]):
            yield from rules(order=other < one)
            off = other - one - job["period"]
            total += max(-job["early_cost"] * off, job["late_cost"] * off)
    yield total


def uet_open_shop(document, pieces):
    jobs = document["jobs"]
    shop = {"jobs": [{"durations": [1] * document["machines"]}] * len(jobs)}
    if broken := [finding for finding in open_shop(shop, pieces) if isinstance(finding, str)]:
        yield from broken
        return
    yield from rules(release=any(p.start < jobs[p.job]["release"] for p in pieces))
    yield cost("weighted_late", jobs, [max(p.end for p in pieces if p.job == j) for j in range(len(jobs))])


def shop_rules(pieces, durations, preemptive=False):
    """What all shops ask. `durations` has a row a job."""
    wanted = {(job, k): time for job, row in enumerate(durations) for k, time in enumerate(row)}
    if {p[:2] for p in pieces} != wanted.keys() or (len(pieces) > len(wanted) and not preemptive):
        return ["pieces"]
    return rules(
        whole=fractional(pieces),
        release=any(p.start < 0 for p in pieces),
        duration=any(sum(p.end - p.start for p in pieces if p[:2] == key) != wanted[key] for key in wanted),
    )


def out_of_order(pieces):
    return any(
        a.job == b.job and a.end > b.start and (a.operation < b.operation or b.end > a.start)
        for a, b in combinations(sorted(pieces, key=lambda p: p.operation), 2)
    )


def before_a_predecessor(jobs, pieces):
    return any(b.job in jobs[a.job]["successors"] and b.start < a.end for a in pieces for b in pieces)


def job_shop(document, pieces):
    jobs = document["jobs"]
    yield from (broken := shop_rules(pieces, [job["durations"] for job in jobs], document["preemptive"]))
    if "pieces" not in broken:
        yield from rules(
            machine=any(p.machine != jobs[p.job]["machines"][p.operation] for p in pieces),
            order=out_of_order(pieces),
            overlap=overlap(pieces, lambda p: p.machine),
        )
        yield max(p.end for p in pieces)


def open_shop(document, pieces):
    yield from shop_rules(pieces, [job["durations"] for job in document["jobs"]])
    yield from rules(
        machine=any(p.machine != p.operation for p in pieces),
        overlap=overlap(pieces, lambda p: p.machine),
        job_overlap=overlap(pieces, lambda p: p.job),
    )
    yield max((p.end for p in pieces), default=0)


def hybrid_flow_shop(document, pieces):
    yield from (broken := shop_rules(pieces, [job["durations"] for job in document["jobs"]]))
    if "pieces" not in broken:
        yield from rules(
            machine=any(p.machine is None or p.machine >= document["machines"][p.operation] for p in pieces),
            order=out_of_order(pieces),
            overlap=overlap(pieces, lambda p: (p.operation, p.machine)),
        )
        yield max(p.end for p in pieces)


def flow_shop(document, pieces):
    jobs = document["jobs"]
    yield from (broken := shop_rules(pieces, [job["durations"] for job in jobs]))
    if "pieces" not in broken:
        at, machines = {p[:2]: p for p in pieces}, range(len(jobs[0]["durations"]))
        yield from rules(
            machine=any(p.machine != p.operation for p in pieces),
            order=out_of_order(pieces),
            one_order=not any(
                all(at[a, k].end <= at[b, k].start for a, b in pairwise(order) for k in machines)
                for order in permutations(range(len(jobs)))
            ),
        )
        ends = [at[job, machines[-1]].end for job in range(len(jobs))]
        yield max(ends) if document["objective"] == "makespan" else sum(ends)


def flexible_job_shop(document, pieces):
    jobs = [job["operations"] for job in document["jobs"]]
    if not (at := by_operation(pieces, map(len, jobs))):
        yield "pieces"
        return
    for (job, k), p in at.items():
        durations = dict(zip(jobs[job][k]["machines"], jobs[job][k]["durations"], strict=True))
        length = p.end - p.start
        yield from rules(
            machine=p.machine not in durations, duration=length != durations.get(p.machine, length)
        )
    yield from rules(
        whole=fractional(pieces),
        release=any(p.start < 0 for p in pieces),
        order=out_of_order(pieces),
        overlap=overlap(pieces, lambda p: p.machine),
    )
    yield max(p.end for p in pieces)


def coupled_task_general(document, pieces):
    jobs = document["jobs"]
    yield from (broken := shop_rules(pieces, [[job["first"], job["second"]] for job in jobs]))
    if "pieces" not in broken:
        at = {p[:2]: p for p in pieces}
        yield from rules(
            machine=any(p.machine != 0 for p in pieces),
            gap=any(at[j, 1].start != at[j, 0].end + job["delay"] for j, job in enumerate(jobs)),
            overlap=overlap(pieces, lambda p: 0),
        )
        yield max(p.end for p in pieces)


def rcpsp(document, pieces):
    jobs = document["jobs"]
    yield from (broken := shop_rules(pieces, [[job["duration"]] for job in jobs]))
    if "pieces" not in broken:
        yield from rules(
            machine=any(p.machine is not None for p in pieces),
            precedence=before_a_predecessor(jobs, pieces),
            capacity=any(
                sum(jobs[p.job]["demands"][resource] for p in pieces if p.start <= at.start < p.end)
                > capacity
                for resource, capacity in enumerate(document["capacities"])
                for at in pieces
            ),
        )
        yield max(p.end for p in pieces)


def setup_shop(document, pieces):
    """Its objective is the pair of makespan and total setup."""
    jobs, machines, total = document["jobs"], range(document["machines"]), 0
    yield from (broken := shop_rules(pieces, [[job["duration"]] for job in jobs]))
    if "pieces" in broken:
        return
    yield from rules(
        machine=any(p.machine not in jobs[p.job].get("machines", machines) for p in pieces),
        precedence=before_a_predecessor(jobs, pieces),
        overlap=overlap(pieces, lambda p: p.machine),
        group=overlap([p for p in pieces if "group" in jobs[p.job]], lambda p: jobs[p.job]["group"]),
    )
    for on in machines:
        setups = document["setups"][on if len(document["setups"]) > 1 else 0]
        none = [0] * len(setups["between"])
        row, free, teardown = setups.get("initial", none), 0, 0
        for p in sorted((p for p in pieces if p.machine == on), key=lambda p: p.start):
            family = jobs[p.job]["family"]
            yield from rules(setup=free <= p.start < free + row[family])
            total += row[family]
            row, free, teardown = setups["between"][family], p.end, setups.get("teardown", none)[family]
        total += teardown
    yield max(p.end for p in pieces), total


def penalty(terms, delay):
    if terms["kind"] == "range":
        early, late = terms["lower"] - delay, delay - terms["upper"]
        return max(0, terms["lower_coefficient"] * early, terms["upper_coefficient"] * late)
    return terms.get("coefficient", 0) * abs(delay)


def task_groups(document, pieces):
    groups = document["groups"]
    if not (at := by_operation(pieces, [len(group["tasks"]) for group in groups])):
        yield "pieces"
        return
    for (index, k), p in at.items():
        task = groups[index]["tasks"][k]
        yield from rules(
            duration=p.end - p.start != task["duration"],
            gap=k and p.start != at[index, k - 1].end + task["gap"],
            machine=p.machine is None or p.machine >= document["machines"][task["type"]],
            named_machine=p.machine != task.get("machine", p.machine),
        )
    for index, group in enumerate(groups):
        start = at[index, 0].start
        if "fixed_start" in group:
            yield from rules(fixed=start != group["fixed_start"])
            continue
        latest_rests = [
            (r["start"] + (start - r["start"]) // r["period"] * r["period"], r) for r in document["rests"]
        ]
        yield from rules(
            release=start < document["now"],
            window=group["windows"]
            and all(start < opens or start > closes for opens, closes in group["windows"]),
            rest=any(start < begins + rest["duration"] for begins, rest in latest_rests),
        )
    yield from rules(
        whole=fractional(pieces),
        overlap=overlap(pieces, lambda p: (groups[p.job]["tasks"][p.operation]["type"], p.machine)),
        precedence=any(
            at[b, 0].start < p.end for a, b in document["precedences"] for p in pieces if p.job == a
        ),
    )
    yield sum(
        penalty(g["penalty"], at[index, 0].start - g["preferred_start"]) for index, g in enumerate(groups)
    )


JUDGES = {
    function.__name__: function
    for function in (
        *(batching, coupled_task, hybrid_flow_shop, job_shop, machine, open_shop),
        *(coupled_task_general, flexible_job_shop, flow_shop),
        *(radar, rcpsp, setup_shop, task_groups, uet_open_shop),
    )
}
