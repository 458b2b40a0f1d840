# Baptiste and Sadykov's branch and price for radar chains, or its root LP
_target_: solvers.radar.branch_and_price.BranchAndPrice
