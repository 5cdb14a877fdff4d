"""Numbers in, numbers out. Nothing here knows of tables, notes or the names of columns."""
