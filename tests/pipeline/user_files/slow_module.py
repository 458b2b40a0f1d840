"""Takes longer to import than the time limit that the tests give."""

import time

time.sleep(1.5)
