# Any objective with a machine for every job, by the critical path method
_target_: solvers.machine.tails.critical_path.CriticalPath
