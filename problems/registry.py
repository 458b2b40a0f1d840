"""Problems by name. A problem's module is imported only when it is asked for."""

from importlib import import_module

from problems.errors import InputError, unknown
from problems.instance import Instance

_SHIPPED = {
    "batching": "Batching",
    "coupled_task": "CoupledTask",
    "coupled_task_general": "CoupledTaskGeneral",
    "flexible_job_shop": "FlexibleJobShop",
    "flow_shop": "FlowShop",
    "hybrid_flow_shop": "HybridFlowShop",
    "job_shop": "JobShop",
    "machine": "Machine",
    "open_shop": "OpenShop",
    "radar": "Radar",
    "rcpsp": "Rcpsp",
    "setup_shop": "SetupShop",
    "task_groups": "TaskGroups",
    "uet_open_shop": "UetOpenShop",
}
YIELDING = ("coupled_task_general", "flexible_job_shop", "flow_shop")
"""Not in the released version: a user's problem may take such a name, and a table keeps any other reading."""
_registered: dict[str, type[Instance]] = {}


def problem_names() -> list[str]:
    """The shipped problems, and those of the user's files that have been loaded."""
    return sorted(_SHIPPED.keys() | _registered.keys())


def is_shipped(name: str) -> bool:
    """Whether the name stands for a shipped problem, and not for a user's."""
    return name in _SHIPPED and name not in _registered


def problem_class(name: str) -> type[Instance]:
    """Imports a shipped problem when it is first asked for. An unknown name is refused."""
    if is_shipped(name):
        return getattr(import_module(f"problems.{name}"), _SHIPPED[name])
    if name in _registered:
        return _registered[name]
    raise InputError(unknown("problem", name, problem_names()))


def own_problems() -> dict[str, type[Instance]]:
    """The users' problems that are registered."""
    return dict(_registered)


def register(problem: type[Instance]) -> None:
    """Make a user's problem known under the default of its `problem` field."""
    name = problem.model_fields["problem"].default
    if not isinstance(name, str):
        raise InputError(f'{problem.__name__} must name its problem, as in: problem: str = "my_problem"')
    if name in _SHIPPED and name not in YIELDING:
        raise InputError(f"{problem.__name__}: the problem name {name!r} belongs to a shipped problem")
    _registered[name] = problem
