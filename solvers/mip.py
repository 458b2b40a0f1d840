"""MIPs and LPs on HiGHS, SCIP and GLOP, through OR-Tools MathOpt.

    model = Model()
    x = model.binaries((jobs, slots), cost=costs)
    model.terms(model.rows(jobs, 1, 1)[:, None], x)
    model.terms(model.rows(slots, upper=1)[None, :], x)
    solve_and_report(model, context, lambda values: schedule(values[x].argmax(axis=1)), integral=True)

`solve` and `solve_lp` report nothing, and serve methods that solve many models.
"""

import math
import tempfile
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from ortools.math_opt import callback_pb2, model_parameters_pb2  # type: ignore[import-untyped]

from problems.schedule import Pieces
from solvers import highs_log
from solvers.linear import Model, Values
from solvers.mip_backend import Options, Result, Status, call, dense, parameters_for, read
from solvers.protocol import Context

Backend = Literal["highs", "scip"]
LpBackend = Literal["highs", "glop"]

BYTES_A_TERM = 600
"""A cautious figure for the peak memory of a solve, for `fits`."""


def fits(terms: int, context: Context) -> bool:
    """Whether a model with so many nonzeros is likely to stay within the memory limit."""
    return 300 * 2**20 + terms * BYTES_A_TERM <= context.memory


def safe_bound(bound: float, integral: bool) -> float:
    """A back end's bound less its numerical error, rounded up if the optimum is a whole number."""
    if not math.isfinite(bound):
        return bound
    bound -= 1e-5 + 1e-7 * abs(bound)
    return math.ceil(bound) if integral else bound


def solve_and_report(
    model: Model,
    context: Context,
    decode: Callable[[Values], Pieces | None] | None,
    *,
    integral: bool,
    backend: Backend = "highs",
    start: Values | None = None,
    options: Options | None = None,
) -> Result:
    """Solve a model whose optimum is the instance's, and tell the context all that comes of it.

    `decode` turns a solution into a schedule that costs no more, or gives None to skip it. Without `decode`
    the model may be a relaxation, and only bounds are reported. `integral` says that the optimum is a
    whole number.
    """
    decoded = math.inf

    def report_solution(values: Values) -> None:
        nonlocal decoded
        if decode and (schedule := decode(values)) is not None:
            decoded = model.objective(values)
            context.report_schedule(schedule)

    def report_progress(nodes: int, bound: float, root_bound: float) -> None:
        context.report_counters(nodes=nodes, root_bound=root_bound)
        if math.isfinite(bound):
            context.report_bound(safe_bound(bound, integral))

    context.report_counters(variables=model.variable_count, rows=model.row_count)
    result = solve(
        model,
        context,
        backend,
        start=start,
        options=options,
        on_solution=report_solution if decode else None,
        on_progress=report_progress,
    )
    report_progress(result.nodes, result.bound, result.root_bound)
    if result.status == "unbounded":
        raise RuntimeError("the model is unbounded")
    if result.status == "infeasible":
        context.report_infeasible()
    elif result.status != "optimal":
        context.report_timeout()
    elif integral and abs(result.bound - round(result.objective)) < 0.1:
        context.report_bound(round(result.objective))
    elif not integral and decoded <= result.objective + 1e-9:
        context.report_optimal()
    return result


def solve(
    model: Model,
    context: Context,
    backend: Backend = "highs",
    *,
    start: Values | None = None,
    options: Options | None = None,
    time_limit: float = math.inf,
    on_solution: Callable[[Values], None] | None = None,
    on_progress: Callable[[int, float, float], None] | None = None,
) -> Result:
    """Solve to a gap of zero, or until just before the deadline or `time_limit`.

    `start` has a value for each variable, and `options` go to the back end under its own names.
    `on_solution` hears of each better solution, `on_progress` of the nodes, the bound and the root bound.
    """
    if settled := _trivial(model, context):
        if on_solution and settled.values is not None:
            on_solution(settled.values)
        return settled
    proto, watcher = model.proto(), _Watcher(model, on_solution, on_progress)
    hints = model_parameters_pb2.ModelSolveParametersProto()
    if start is not None:
        watcher.offer(np.asarray(start, dtype=np.float64))
        hint = hints.solution_hints.add().variable_values
        hint.ids.extend(range(model.variable_count))
        hint.values.extend(np.asarray(start, dtype=np.float64).tolist())
    with tempfile.TemporaryFile() as file:
        if backend == "highs" and on_solution:
            watcher.incumbents = highs_log.Incumbents(file.fileno(), model.variable_count)
            options = {
                "mip_improving_solution_save": True,
                "mip_improving_solution_report_sparse": True,
                "mip_improving_solution_file": watcher.incumbents.path,
                "mip_min_logging_interval": 0.5,
                **(options or {}),
            }
        parameters = parameters_for(model, context, backend, options, time_limit)
        parameters.absolute_gap_tolerance = parameters.relative_gap_tolerance = 0
        on_log = watcher.hear_highs if backend == "highs" else None
        on_event = watcher.hear_scip if backend == "scip" and on_solution else None
        answer = call(proto, backend, parameters, hints, on_log, on_event)
    if watcher.failure:
        raise watcher.failure
    result = read(answer, model)
    if result.values is not None:
        watcher.offer(result.values, vouched=True)
    if watcher.best is not None and result.status in ("optimal", "feasible", "timeout"):
        status: Status = "feasible" if result.status == "timeout" else result.status
        result = replace(result, status=status, values=watcher.best, objective=watcher.objective)
    root = answer.gscip_output.stats.root_node_bound if backend == "scip" else watcher.root_bound
    if result.nodes <= 1 or not abs(root) < 1e20:
        root = result.bound
    return replace(result, duals=None, root_bound=min(root, result.bound))


def solve_lp(
    model: Model,
    context: Context,
    backend: LpBackend = "highs",
    *,
    options: Options | None = None,
    time_limit: float = math.inf,
) -> Result:
    """Solve the linear relaxation. Only an `optimal` result has duals and a bound."""
    if settled := _trivial(model, context):
        return settled
    proto = model.proto(relaxed=True)
    parameters = parameters_for(model, context, backend, options, time_limit)
    answer = call(proto, backend, parameters, model_parameters_pb2.ModelSolveParametersProto())
    result = read(answer, model)
    if result.status in ("feasible", "timeout"):
        return replace(result, bound=-math.inf, duals=None)
    return replace(result, bound=result.objective) if result.status == "optimal" else result


class _Watcher:
    """Passes on better solutions and bounds from a back end's callbacks."""

    def __init__(
        self,
        model: Model,
        on_solution: Callable[[Values], None] | None,
        on_progress: Callable[[int, float, float], None] | None,
    ) -> None:
        self._model, self._on_solution, self._on_progress = model, on_solution, on_progress
        self.incumbents: highs_log.Incumbents | None = None
        self.best: Values | None = None
        self.objective, self.bound, self.root_bound = math.inf, -math.inf, -math.inf
        self.failure: Exception | None = None
        """An exception must not unwind through the back end, so it waits here."""

    def offer(self, values: Values, vouched: bool = False) -> None:
        """Take a candidate: SCIP also shows some that it goes on to reject."""
        rounded = self._model.rounded(values)
        objective = self._model.objective(rounded)
        if objective < self.objective and (vouched or self._model.admits(values)):
            self.best, self.objective = rounded, objective
            if self._on_solution:
                self._on_solution(rounded)

    def advance(self, nodes: int, bound: float) -> None:
        if nodes == 0:
            self.root_bound = max(self.root_bound, bound)
        if self.bound < bound < 1e20:
            self.bound = bound
            if self._on_progress:
                self._on_progress(nodes, bound, self.root_bound)

    def hear_highs(self, lines: list[str]) -> None:
        try:
            if self.incumbents and (values := self.incumbents.latest()) is not None:
                self.offer(values)
            for step in filter(None, map(highs_log.progress, lines)):
                self.advance(*step)
        except Exception as error:
            self.failure = self.failure or error

    def hear_scip(self, data: Any) -> Any:
        try:
            self.offer(dense(data.primal_solution_vector, self._model.variable_count))
            self.advance(data.mip_stats.explored_nodes, data.mip_stats.dual_bound)
        except Exception as error:
            self.failure = self.failure or error
        return callback_pb2.CallbackResultProto(terminate=self.failure is not None)


def _trivial(model: Model, context: Context) -> Result | None:
    if model.has_empty_range() or (model.variable_count == 0 and not model.admits(np.zeros(0))):
        return Result("infeasible", bound=math.inf)
    if model.variable_count == 0:
        return Result("optimal", np.zeros(0), model.offset, model.offset, np.zeros(model.row_count))
    return Result("timeout") if context.expired() else None
