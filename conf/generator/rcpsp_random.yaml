# Projects with random demands and precedences, from cumulative to disjunctive
_target_: generators.rcpsp.RandomRcpsp
