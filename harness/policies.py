"""The policy that a command's keywords ask for."""

from simulator.options import Policy


def implied_policy(policy: Policy | None, tolerance: int | str | None) -> Policy | None:
    """A `tolerance` asks for `wait`, since it means nothing under the others."""
    if tolerance is None:
        return policy
    if policy in ("release", "hold"):
        from harness.inputs import refuse_unused  # loads pandas

        refuse_unused(["tolerance"], f"no slot starts late under `policy={policy!r}`")
    return policy or "wait"
