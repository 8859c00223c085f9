"""Sizes beyond which Overbook refuses at once. All are far above real use."""

MAX_UNPACKED_BYTES = 4 * 1024**3
MAX_DOCUMENT_BYTES = 1024**3
MAX_LOG_ROWS = 5_000_000  # a row takes about 750 bytes while it is read
MAX_LOG_ACTIVITIES = 1_000
MAX_MINING_EFFORT = 5_000_000  # beyond it the tree is looser; nothing is refused
MAX_MODEL_BYTES = 64 * 1024**2
MAX_REPEATED_TASKS = 1_000  # copies that turn a diagram without blocks into a tree
MAX_REPLAY_STATES = 200_000
MAX_TREE_DEPTH = 100
MAX_CAPACITY = 10_000
MAX_CASES = 100_000
MAX_SLOTS = 2_000_000
MAX_PLAN_NODES = 200_000
MAX_CALENDAR_DAYS = 50 * 366
MAX_RUNS = 10**10
MAX_STRESS_RUNS = 10**7
MAX_STRESS_LEVEL = 10**6
# Sums of this many times a duration stay exact in 64-bit integers.
MAX_TIME = 10**12
# A sweep's error rate is shared among this many cells, so changing it changes stored verdicts.
MAX_CELLS = 10_000
