"""What a problem is: its instance, checker, objective and file formats."""
