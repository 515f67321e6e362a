"""What a study returns, as plain data: figures, tables, charts, checks and workings."""
