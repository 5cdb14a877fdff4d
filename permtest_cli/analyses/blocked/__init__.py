"""Classes in blocks: matched sets, centres or repeated measures."""
