"""The command line. Each command is a module with an `add_parser` function."""
