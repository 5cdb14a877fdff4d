"""PROC NPAR1WAY: `procedure` runs the analyses, which have a file each."""
