# Your own sales.
_target_: sweep.problems.history.History
