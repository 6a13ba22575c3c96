# Every point of a grid whose spacing is delta.
_target_: engine.algorithms.full_search.FullSearch
