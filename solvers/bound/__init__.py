"""The analytic bound E_fc of any schedule: exact where affordable, else a certified bracket."""

from solvers.bound.certificate import Certificate, certify

__all__ = ["Certificate", "certify"]
