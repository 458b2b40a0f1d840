# Laboratory task groups: short robot steps between long incubations, on few machines
_target_: generators.task_groups.Laboratory
