"""Results as terminal tables, JSON, CSV and self-contained HTML pages."""

from .results import print_report, save_report

__all__ = ["print_report", "save_report"]
