problem: own_code.Bowl
problem.size: 3
algorithm.selection: own_code.fittest
algorithm.crossover: own_code.average
algorithm.mutation: own_code.creep
algorithm.generations: 20
