"""The cost of failure: getting every case done, with a schedule and without one."""
