"""Findings as tables, sentences, workbooks and self-contained pages."""
