"""The one ordered stream of commands, and the timers and day changes that cut into it."""
