# Unit jobs on parallel machines, any sum objective: a minimum-cost flow
_target_: solvers.machine.equal_length.unit_flow.UnitFlow
