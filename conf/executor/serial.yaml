# Everything in this process.
_target_: sweep.core.options.Execution
