"""Results as files, tables, plots and a report. Works from the content of NAME.json."""
