"""Explanations, the HTML report, the workbook and comparisons, made from stored results."""
