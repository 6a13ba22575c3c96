_target_: curves.Polynomial
degree: 1
