"""From the problems of one call to the tasks that the engines compute."""
