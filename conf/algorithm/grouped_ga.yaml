# The basic GA, with a crossover chosen by the parents' costs.
_target_: engine.problems.distribution.grouped_ga.GroupedGA
