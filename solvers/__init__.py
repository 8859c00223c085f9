"""Planning, the analytic bound and scheduling. Never imports the simulator."""
