"""From runs to intervals and verdicts."""
