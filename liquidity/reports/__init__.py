"""Results as workbooks and CSV files, written so that nothing is lost."""
