"""Readers and writers: JSON, spreadsheets, GTFS, benchmark networks and reports."""
