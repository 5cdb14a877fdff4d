"""PROC FREQ: the statistics of `crosstab`, `correlation` and `blocked`, as SAS lists them."""
