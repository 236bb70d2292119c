"""Finds a table in text or a workbook, and reads its cells."""
