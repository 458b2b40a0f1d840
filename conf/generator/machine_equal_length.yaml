# Jobs of equal length on identical machines, with releases, due dates, weights and sizes
_target_: generators.machine_equal_length.EqualLength
