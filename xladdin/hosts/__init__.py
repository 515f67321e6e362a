"""Where a study is read from and written to: an xlsx file, live Excel or live Calc."""
