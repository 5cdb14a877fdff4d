"""Running an analysis over variables and BY groups, and the sheet that it fills for each."""
