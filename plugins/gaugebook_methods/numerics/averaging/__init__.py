"""Averaging over many models of a record's correlation, in place of fitting one."""
