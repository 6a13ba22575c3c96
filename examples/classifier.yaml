name: classifier
function: classifier.train
function.dataset: [wine, cancer]
function.rate: tag(log, interval(0.0001, 1))
function.alpha: tag(log, interval(0.000001, 0.1))
instance_keys: function.dataset
metric: loss
direction: minimize
tune.budget: 60
