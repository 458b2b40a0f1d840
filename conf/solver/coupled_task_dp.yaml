# Exact DP over subsets of jobs, or over groups of equal rates
_target_: solvers.coupled_task.dp.GroupDp
