# Run generate.py first, and then: sweep tune campaign.yaml
name: minisat_program
program: >-
  minisat -rnd-seed={seed} -var-decay={var_decay} -cla-decay={cla_decay} -rnd-freq={rnd_freq}
  -{restarts} -rfirst={rfirst} -rinc={rinc} -phase-saving={phase} -ccmin-mode={ccmin}
  -{simplify} -{eliminate} {instance}
program.var_decay: interval(0.5,0.999)
program.cla_decay: interval(0.5,0.9999)
program.rnd_freq: interval(0,0.2)
program.restarts: [luby, no-luby]
program.rfirst: tag(log,int(interval(10,1000)))
program.rinc: interval(1.1,4)
program.phase: [0, 1, 2]
program.ccmin: [0, 1, 2]
program.simplify: [pre, no-pre]
program.eliminate: [elim, no-elim]
conditions:
  eliminate: simplify == "pre"

# MiniSat exits with 10 if the formula can be satisfied, and with 20 if not.
exit_codes: [10, 20]
parse.conflicts: 'conflicts +: (\d+)'
direction: minimize
instances: train

tune:
  budget: 400
  test_instances: test
  # MiniSat's defaults.
  start:
    - {var_decay: 0.95, cla_decay: 0.999, rnd_freq: 0, restarts: luby, rfirst: 100, rinc: 2,
       phase: 2, ccmin: 2, simplify: pre, eliminate: elim}
