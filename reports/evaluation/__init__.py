"""The evaluation report of a sweep: tables and figures, for the browser and for a paper."""
