"""From a config to tables: plan, execute, store, stats, report."""

from pathlib import Path

PACKAGE_ROOT = Path(__file__).resolve().parent.parent
