"""Each command's options and help. What it does with them is in `tasks.commands`."""
