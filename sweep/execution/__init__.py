"""Running trials: in this process, in local worker processes, or on Ray actors."""
