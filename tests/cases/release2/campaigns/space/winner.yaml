# The winner of sweep tune, on the instances that it was raced on.
module_path:
- ../..
function: functions.loss
function.x: 0.9845
function.kind: plain
