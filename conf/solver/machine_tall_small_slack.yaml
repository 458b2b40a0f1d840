# Unit jobs that need one machine or all, maximum lateness: slacks of intervals
_target_: solvers.machine.equal_length.tall_small_slack.TallSmallSlack
