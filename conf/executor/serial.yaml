# Everything in this process.
_target_: sweep.execution.options.Execution
