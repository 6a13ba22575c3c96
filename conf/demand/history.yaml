# Your own sales.
_target_: sweep.problems.inventory.history.History
