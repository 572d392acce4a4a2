"""The rules of a schedule, a file each: how to check one, whom it ties together, and how to post and relax it."""
