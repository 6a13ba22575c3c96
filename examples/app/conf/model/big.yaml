_target_: curves.Polynomial
degree: 5
