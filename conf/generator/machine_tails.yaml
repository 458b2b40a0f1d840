# Jobs with release dates, deadlines and tails around a planted schedule, on any kind of machines
_target_: generators.machine.Tails
