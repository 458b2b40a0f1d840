"""The data and the scripts with which a reader explores report.html."""
