"""The analytic bound E_fc of any schedule: exact where affordable, else a certified bracket."""

from solvers.feasibility.certificate import Certificate, certify

__all__ = ["Certificate", "certify"]
