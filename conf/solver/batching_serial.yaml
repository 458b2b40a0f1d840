# Serial batches of equal-length jobs, an ordered objective: the O(n^14) dynamic program
_target_: solvers.batching.serial.Serial
