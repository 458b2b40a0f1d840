# Any executable that prints JSON lines; set `command`
_target_: solvers.command.Command
