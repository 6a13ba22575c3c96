# Modules beside a campaign file are found from any folder.
problem: newsvendor.Newsvendor
problem.products: [5, 20]
algorithm.mutation: [uniform, gaussian, my_operators.rescale]
algorithm.generations: 50
