"""The third stage: check each reading against the file's own figures, and choose the best."""
