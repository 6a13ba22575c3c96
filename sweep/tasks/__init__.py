"""What a trial does. Each module implements `sweep.core.task.Task`."""
