"""Trees, scenarios, plans and schedules; their files; event logs and discovery."""
