"""Reading and writing files: instances, schedules, best values and YAML."""
