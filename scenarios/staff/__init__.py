"""The staff workbook: all of a scenario but its trees, for a planner to edit."""

from scenarios.staff.reading import check_staff, with_staff
from scenarios.staff.writing import write_staff

__all__ = ["check_staff", "with_staff", "write_staff"]
