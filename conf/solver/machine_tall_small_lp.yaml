# Unit jobs that need one machine or all, maximum lateness: linear programs
_target_: solvers.machine.equal_length.tall_small_lp.TallSmallLp
