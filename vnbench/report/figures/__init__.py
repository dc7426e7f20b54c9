"""The figures of reports and plans."""
