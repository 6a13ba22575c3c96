# Ray actors, on this machine or at executor.address.
_target_: sweep.core.options.RayExecution
