# Ray, but one small trial runs in this process.
_target_: sweep.core.options.AutoExecution
