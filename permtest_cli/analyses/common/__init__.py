"""The tables, columns and notes that several commands have in common."""
