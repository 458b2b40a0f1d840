"""A small file of each format, with the JSON form that it stands for."""

JOB_SHOP = {
    "problem": "job_shop",
    "jobs": [
        {"machines": [0, 2, 1], "durations": [3, 12, 0]},
        {"machines": [1, 0, 2], "durations": [7, 4, 5]},
    ],
}
OPEN_SHOP = {"problem": "open_shop", "jobs": [{"durations": [3, 0, 12]}, {"durations": [4, 7, 5]}]}
FLOW_SHOP = {
    "problem": "hybrid_flow_shop",
    "machines": [2, 1],
    "jobs": [{"durations": [3, 6]}, {"durations": [4, 7]}, {"durations": [5, 8]}],
}
PROJECT = {
    "problem": "rcpsp",
    "capacities": [4, 6],
    "jobs": [
        {"duration": 2, "demands": [1, 0], "successors": [1, 2]},
        {"duration": 3, "demands": [4, 5], "successors": [2]},
        {"duration": 7, "demands": [0, 6]},
    ],
}
JOBS = {
    "problem": "machine",
    "jobs": [
        {"name": "Fräsen", "duration": 3, "release": 0, "due": 10},
        {"name": "drill, small", "duration": 1200, "release": 4, "due": 2500},
    ],
}
PERMUTATION = {"problem": "flow_shop", "jobs": FLOW_SHOP["jobs"]}
FLEXIBLE = {
    "problem": "flexible_job_shop",
    "jobs": [
        {"operations": [{"machines": [0, 2], "durations": [5, 14]}, {"machines": [1], "durations": [7]}]},
        {"operations": [{"machines": [2, 1], "durations": [6, 8]}]},
    ],
}
COUPLED = {
    "problem": "coupled_task_general",
    "jobs": [{"first": 2, "delay": 17, "second": 3}, {"first": 4, "delay": 0, "second": 1}],
}
UNEQUAL = {
    "problem": "job_shop",
    "jobs": [{"machines": [2], "durations": [9]}, {"machines": [1, 0, 1, 2], "durations": [7, 4, 5, 6]}],
}

PSPLIB = """\
************
jobs (incl. supersource/sink ):  3
RESOURCES
  - renewable                 :  2   R
  - nonrenewable              :  0   N
************
PRECEDENCE RELATIONS:
jobnr.    #modes  #successors   successors
   1        1          2           2   3
   2        1          1           3
   3        1          0
************
REQUESTS/DURATIONS:
jobnr. mode duration  R 1  R 2
------------
  1      1     2       1    0
  2      1     3       4    5
  3      1     7       0    6
************
RESOURCEAVAILABILITIES:
  R 1  R 2
    4    6
************
"""
TAILLARD = """\
Nb of jobs, Nb of Machines, Time seed, Machine seed, Upper bound, Lower bound
 2 3 11 22 30 20
Times
 3 12 0
 7 4 5
Machines
 1 3 2
 2 1 3
"""
PAIRS = "2 3\n0 3 2 12 1 0\n1 7 0 4 2 5\n"
CSV = 'name,duration,release,due\nFräsen,3,0,10\n"drill, small",1200,4,2500\n'

SAMPLES = {
    "pairs": ("# instance tiny\n" + PAIRS, None, JOB_SHOP),
    "taillard": (TAILLARD, None, JOB_SHOP),
    "library": (
        f"+++++\n instance sample\n+++++\n 2x3 instance by A. Author\n{PAIRS}++ EOF ++\n",
        None,
        JOB_SHOP,
    ),
    "matrix": ("2 3\n#processing times :\n3 0 12\n4 7 5\n", "open_shop", OPEN_SHOP),
    "stages": ("3\t2\n2\t1\n3\t4\t5\n6\t7\t8\n", None, FLOW_SHOP),
    "psplib": (PSPLIB, None, PROJECT),
    "patterson": ("3 2\n\n4 6\n\n2 1 0 2 2 3\n3 4 5 1 3\n7 0 6 0\n", None, PROJECT),
    "minizinc": (
        "% a project\nn_res = 2;\nrc = [4, 6];\nn_tasks = 3;\nd = [2, 3, 7];\n"
        "rr = [| 1, 4, 0\n | 0, 5, 6 |];\nsuc = [{2, 3}, {3}, { }];\n",
        None,
        PROJECT,
    ),
    "unequal": ("2 3\n2 9\n1 7 0 4 1 5 2 6\n", None, UNEQUAL),
    "two matrices": ("2 3\n3 12 0\n7 4 5\n1 3 2\n2 1 3\n", None, JOB_SHOP),
    "flow pairs": ("3 2\n0 3 1 6\n0 4 1 7\n0 5 1 8\n", "flow_shop", PERMUTATION),
    "flow matrix": ("3 2\n3 4 5\n6 7 8\n", "flow_shop", PERMUTATION),
    "flow taillard": (
        "number of jobs, number of machines, initial seed, upper bound and lower bound :\n"
        " 3 2 11 30 20\nprocessing times :\n 3 4 5\n 6 7 8\n",
        None,
        PERMUTATION,
    ),
    "flexible": ("2 3 1.67\n2 2 1 5 3 14 1 2 7\n1 2 3 6 2 8\n", None, FLEXIBLE),
    "triples": ("2\t17\t3\n4\t0\t1\n", "coupled_task_general", COUPLED),
    "minizinc shop": (
        "n_jobs = 2;\nn_machines = 3;\njob_task_machine = array2d(jobs, tasks, [\n0, 2, 1,\n1, 0, 2\n]);\n"
        "job_task_duration = [| 3, 12, 0\n | 7, 4, 5 |];\n",
        None,
        JOB_SHOP,
    ),
    "operations": (
        '{"machines": 3, "jobs": 2, "data": [\n'
        + ",\n".join(
            f'{{"job": {job}, "operation": {operation}, "machine": {machine}, "duration": {duration}}}'
            for job, operation, machine, duration in [
                (0, 0, 0, 5),
                (0, 0, 2, 14),
                (0, 1, 1, 7),
                (1, 0, 2, 6),
                (1, 0, 1, 8),
            ]
        )
        + "]}\n",
        None,
        FLEXIBLE,
    ),
    "csv": (CSV, None, JOBS),
    "json": (
        '{"problem": "open_shop",\n "jobs": [{"durations": [3, 0, 12]},\n {"durations": [4, 7, 5]}]}\n',
        None,
        OPEN_SHOP,
    ),
}
"""Text, the problem to ask for, and the JSON form."""
