# The basic GA, with a crossover chosen by the parents' costs.
_target_: engine.distribution.grouped_ga.GroupedGA
