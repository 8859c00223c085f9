"""The history of an invented clinic, as a table that a planner would export."""

import random
from datetime import timedelta

import pandas as pd

from tests.support.logs import MONDAY

COLUMNS = ["case", "activity", "resource", "start", "end", "Patient", "Coat"]


def clinic_history(seed=0, cases=240, keeps_doctor=True, absent=0.0, lab_rows=False):
    """New patients consult for twice as long, and more often give blood, which takes 40 minutes."""
    rng, rows = random.Random(seed), []
    for number in range(cases):
        day, turn = divmod(number, 12)
        now = MONDAY + timedelta(days=day, minutes=30 * turn)
        new, doctor = rng.random() < 0.4, rng.choice("ABC")
        steps = [("Check in", "Desk", 3), ("Consult", f"Dr {doctor}", 24 if new else 12)]
        if rng.random() < (0.8 if new else 0.3):
            second = doctor if keeps_doctor else rng.choice("ABC")
            steps += [("Blood", "Nurse", 5), ("Lab", "", 40), ("Review", f"Dr {second}", 8)]
        steps.append(("Pay", "Desk", 2))
        if rng.random() < absent:
            steps = [("No show", "", 0)]
        kind = ["new" if new else "returning", rng.choice(["red", "blue"])]
        for activity, resource, minutes in steps:
            end = now + timedelta(seconds=round(60 * minutes * rng.uniform(0.9, 1.1)))
            if lab_rows or activity != "Lab":
                rows.append([f"p{number}", activity, resource, now, end, *kind])
            now = end + timedelta(seconds=rng.randrange(60))
    return pd.DataFrame(rows, columns=COLUMNS)
