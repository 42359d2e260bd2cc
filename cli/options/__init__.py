"""The options that commands share, by subject, each beside the code that reads it."""
