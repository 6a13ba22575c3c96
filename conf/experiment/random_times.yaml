# The 38 chains of Willems (2008), which you supply, with their random stage times.
#   sweep run experiment=random_times problem.path=FOLDER_OR_WORKBOOK
problem: placement
problem.chain: range(1, 39)
problem.random_times: true
algorithm: exact
