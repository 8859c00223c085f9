"""The steps of `replan`: what is asked now, what is still owed, and the schedule that follows."""
