"""The commands, their flags and their help."""

from argparse import SUPPRESS, ArgumentParser, Namespace, RawDescriptionHelpFormatter
from collections.abc import Iterable, Sequence
from textwrap import dedent

from sweep.studies.registry import PAPERS
from sweep.support.version import __version__

_EXIT_STATUS = "exit status: 0 done, 1 some trial failed, 2 bad input, 130 interrupted"
_JOBS = {
    "regenerate the tables, tune and compare": {
        "paper": "rebuild the papers' tables and figures, and judge their claims",
        "tune": "find the best setting of a grid or a space, in few trials",
        "run": "run one trial or a grid; running it again resumes",
        "simulate": "score a campaign's solutions under other conditions, or one file",
    },
    "read the results": {
        "report": "write a campaign's report",
        "status": "show a campaign's results so far, and what is missing",
        "logs": "show what a campaign's trials printed or raised",
        "list": "list the campaigns, with their counts of trials",
        "export": "write a campaign's results, or its instances",
        "ui": "open MLflow's UI on the embedded store",
    },
    "share and keep campaigns": {
        "merge": "unite campaigns, such as two people's halves of a grid",
        "verify": "run a sample of stored trials again, and compare the results",
        "sync": "copy to MLflow what it lacks of a campaign",
        "forget": "remove trials, or a campaign, from the store and from MLflow",
    },
    "plan stock": {
        "inspect": "show what is read from each input file, and run nothing",
        "plan": "find stock levels for every product of a sales export",
    },
    "set up your shell": {"completion": "print a script that completes keys"},
}
_SUMMARIES = {name: summary for job in _JOBS.values() for name, summary in job.items()}
_KEYS = """
    keys (default first; a comma or range(start,stop,step) makes an axis):
      problem     inventory; placement, distribution (.path; with algorithm=exact or their GAs)
      network     mesh (.nodes .sources .suppliers .cyclic), unrestricted, serial, tree,
                  scale_free, n1, n2, file (.path)
      network.    review_period min_order pack_size lead_time_std failure_rate shrinkage
      demand      gamma (.shape .scale), poisson (.mean), normal (.mean .std),
                  history (.path .product .period)
      demand.     correlation autocorrelation trend
      policy      out, nout
      unmet       lost, backorder
      objective   weighted (.gamma .phi), service (.fill_rate .node_fill_rate)
      algorithm   cga (presets tuned_ga, cga_small, cga_large), monte_carlo,
                  full_search (.delta), nsga2, de (.variant), pso, cmaes, gradient
      algorithm.  population selection crossover mutation mutation_rate elites
                  generations evaluations patience
      islands.    count topology interval migrants replace
      executor    auto, ray (.address .workers .cpus .gpus .memory), serial
      tracking    mlflow (.uri .experiment), none
      your own    function=module.name, program='COMMAND', app=script.py (instances)
      and         horizon warmup scenarios holdout replicates runs samples seed root name shard
                  metric direction instance_keys

    examples:
      sweep run network=n2 policy=out,nout
      sweep run network.nodes=10,21 algorithm.selection=tournament,sus replicates=10
      sweep run network=file network.path=links.csv demand=history demand.path=sales.csv
    """
_TUNE = """
    It takes the keys of sweep run. Choices under algorithm, islands and function compete, and other
    axes, and those in instance_keys, are instances. A grid is raced. With interval(a,b), int(...)
    or tag(log,...), a model searches the space. Further keys: tune.budget, metric, direction.

    examples:
      sweep tune network.nodes=10,21 algorithm.mutation=uniform,gaussian \\
          algorithm.mutation_rate=0.01,0.05,0.15 algorithm.evaluations=5000
      sweep tune 'algorithm.mutation_rate=tag(log,interval(0.001,1))' \\
          'algorithm.population=int(interval(2,50))' algorithm.evaluations=5000 tune.budget=200
    """
_PLAN = """
    keys: network.path network.nodes_path demand.path demand.period demand.until
      demand.holdout_share (0.25) objective.fill_rate (0.98) levels.path
      stock.path (for orders) policy unmet executor tracking root name

    example:
      sweep plan network.path=links.csv demand.path=sales.csv objective.fill_rate=0.95
    """
_SIMULATE = """
    A campaign's solutions each keep their network, and meet fresh demand: under the conditions that
    they were found in, and under each combination of the overrides. It needs name=NEW, and takes
    scenarios (100), root, shard, executor and tracking. It runs any code that the campaign keeps.

    A file is scored on the instance that it was found on. For one of your own, give the keys of
    the instance, and replicate (0). A history that you name is replayed as it stands.

    examples:
      sweep simulate first network.failure_rate=0.02,0.05 demand.trend=0,0.5 name=stressed
      sweep simulate sweeps/default/levels.csv
      sweep simulate mine.csv network=n2 policy=nout holdout=100
    """
_REPORT = """
    Each setting is compared with the baseline on each instance, in report/versus_baseline.csv.

    examples:
      sweep report first --baseline algorithm.selection=roulette
      sweep report first network.nodes=21,50 --metric holdout_fill_rate
      sweep report first --evaluations 1000
    """
_FORGET = """
    Without a key, the whole campaign goes. Any setting chooses trials, and so do status,
    superseded, replicate, run and trial. A trial goes if it has one of the values for every key.

    examples:
      sweep forget first superseded=true
      sweep forget first algorithm.selection=sus,rank network.nodes=10
      sweep forget first --yes
    """
_VERIFY = """
    It runs any code that the campaign keeps, so verify only a folder whose author you trust.
    """
_MERGE = """
    Each folder is ROOT/NAME of a campaign, and stays as it is. The campaign NAME may be new, or
    one of them. Where a trial's results differ, the first is kept, and the status is 1.

    example:
      sweep merge sweeps/first from_anna/first name=first
    """


def _commands_help() -> str:
    lines = ["Sweeps of genetic algorithms on supply networks, on Ray, tracked in MLflow."]
    for job, commands in _JOBS.items():
        lines += ["", f"{job}:", *(f"  {name:12}{summary}" for name, summary in commands.items())]
    return "\n".join(lines)


def _studies_help() -> str:
    lines = [f"  {names:36} {summary}" for paper in PAPERS for names, summary in paper.contents]
    examples = ["  sweep paper --quick", "  sweep paper table5 replicates=100 network.nodes=200"]
    return "\n".join(["", "studies:", *lines, "", "examples:", *examples, ""])


def _parsers() -> tuple[ArgumentParser, dict[str, ArgumentParser]]:
    parser = ArgumentParser(
        prog="sweep",
        usage="sweep COMMAND [KEY=VALUE ...] [FLAG ...]",
        description=_commands_help(),
        epilog=f"sweep COMMAND --help says more.\n{_EXIT_STATUS}",
        formatter_class=RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"stocksweep {__version__}")
    commands = parser.add_subparsers(
        dest="command", metavar="COMMAND", required=True, prog="sweep", help=SUPPRESS
    )

    def command(name: str, epilog: str = "", json: bool = True) -> ArgumentParser:
        summary = _SUMMARIES[name]
        sub = commands.add_parser(
            name,
            description=f"{summary[0].upper()}{summary[1:]}.",
            epilog=f"{dedent(epilog)}\n{_EXIT_STATUS}",
            formatter_class=RawDescriptionHelpFormatter,
        )
        sub.set_defaults(command=name)
        if json:
            sub.add_argument("--json", action="store_true", help="print only JSON")
        return sub

    def runs_trials(sub: ArgumentParser, words: str, meaning: str) -> ArgumentParser:
        sub.add_argument("words", nargs="*", default=[], metavar=words, help=meaning)
        sub.add_argument("--dry-run", action="store_true", help="list the trials, and run none")
        sub.add_argument("--fail-fast", action="store_true", help="stop when a trial fails")
        sub.add_argument("-m", "--multirun", action="store_true", help="accepted, and not needed")
        return sub

    def with_hydras_flags(sub: ArgumentParser) -> None:
        sub.add_argument("--config-name", "-cn", metavar="NAME", help="run NAME.yaml")
        folder = ("--config-dir", "--config-path", "-cd", "-cp")
        sub.add_argument(*folder, metavar="DIR", help="where that file and your own options are")
        sub.add_argument("--cfg", "-c", choices=["job", "all"], help="print the settings, and stop")

    def on_campaign(sub: ArgumentParser, keys: str = "") -> ArgumentParser:
        sub.add_argument("name", metavar="NAME", help="the campaign; unnamed runs go to 'default'")
        # Without a default, argparse would call these words required.
        sub.add_argument(
            "words", nargs="*", default=[], metavar="KEY=VALUE", help=f"root=DIR{keys}"
        )
        return sub

    grid = ("[CAMPAIGN.yaml] OVERRIDE", "a campaign file, if any, and then key=value settings")
    run = command("run", _KEYS)
    with_hydras_flags(runs_trials(run, *grid))

    paper = command("paper", _studies_help())
    runs_trials(paper, "[STUDY...] OVERRIDE", "studies (default: all), a .yaml, and key=value")
    paper.add_argument("--quick", action="store_true", help="three replicates, smaller budgets")
    paper.add_argument(
        "--max-replicates",
        type=int,
        metavar="N",
        help="add replicates to undecided claims up to N (default: 320 or 640, by study)",
    )

    tune = command("tune", _TUNE)
    with_hydras_flags(runs_trials(tune, *grid))

    plan = command("plan", _PLAN)
    runs_trials(plan, *grid)

    inspect = command(
        "inspect",
        """
        example:
          sweep inspect network=file network.path=links.csv demand=history demand.path=sales.csv
        """,
    )
    inspect.add_argument("words", nargs="*", metavar=grid[0], help="as for sweep run or plan")

    simulate = command("simulate", _SIMULATE)
    simulate.add_argument(
        "levels", metavar="CAMPAIGN|LEVELS.csv", help="a campaign, or a table of node, level"
    )
    runs_trials(simulate, "OVERRIDE", "the conditions, as for sweep run")

    report = on_campaign(
        command("report", _REPORT),
        ", tracking.uri=URI, and keys that choose trials",
    )
    report.add_argument(
        "--baseline",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="the setting to compare with; repeat it for several keys (default: the defaults)",
    )
    report.add_argument("--metric", metavar="M", help="judge by this column of the results")
    report.add_argument("--direction", metavar="D", help="maximize or minimize that metric")
    report.add_argument(
        "--evaluations", type=int, metavar="N", help="compare the fitness reached by N evaluations"
    )
    report.add_argument("--from-mlflow", action="store_true", help="read MLflow, not the store")
    on_campaign(command("status"))
    logs = command("logs")
    on_campaign(logs, ", and keys that choose trials, such as status=failed")
    on_campaign(command("sync"), ", tracking.uri=URI")

    verify = on_campaign(command("verify", _VERIFY))
    size = verify.add_mutually_exclusive_group()
    size.add_argument("--trials", type=int, default=10, metavar="N", help="how many (default: 10)")
    size.add_argument("--all", action="store_true", help="every finished trial")
    verify.add_argument("--seed", type=int, default=0, help="another seed draws another sample")

    campaigns = command("list")
    campaigns.add_argument("words", nargs="*", metavar="KEY=VALUE", help="root=DIR")
    export = on_campaign(command("export", json=False))
    export.add_argument(
        "--format",
        choices=("csv", "ioh", "instances"),
        default="csv",
        help="a row for each trial (default), IOHprofiler's files, or each instance as tables",
    )
    export.add_argument(
        "--output", metavar="PATH", help="a file for csv, or a new folder for the other formats"
    )
    forget = on_campaign(
        command("forget", _FORGET),
        ", tracking.uri=URI, tracking=none, and keys that choose trials",
    )
    forget.add_argument("--yes", action="store_true", help="do not ask first")

    merge = command("merge", _MERGE)
    merge.add_argument("words", nargs="*", metavar="FOLDER", help="then name=NAME, and root=DIR")

    ui = command("ui", json=False)
    ui.add_argument("words", nargs="*", metavar="KEY=VALUE", help="root=DIR")
    ui.add_argument("--port", type=int, default=5000, help="on 127.0.0.1 (default: 5000)")

    saving = "\nexample:\n  sweep completion bash > ~/.sweep-completion && . ~/.sweep-completion\n"
    completion = command("completion", saving, json=False)
    completion.add_argument("shell", nargs="?", choices=["bash", "zsh"], default="bash")
    completion.set_defaults(
        flags_by_command={name: _flags(sub) for name, sub in commands.choices.items()}
    )
    return parser, commands.choices


def _flags(parser: ArgumentParser) -> list[str]:
    return [flag for action in parser._actions for flag in action.option_strings]


def _unknown(kind: str, word: str, valid: Iterable[str]) -> str:
    from engine.core.spelling import suggest  # The engine is slow to import.

    return f"no {kind} '{word}'. {suggest(word, valid)}"


def parse_arguments(words: Sequence[str]) -> Namespace:
    parser, commands = _parsers()
    if not words:
        parser.exit(2, parser.format_help())
    if words[0].startswith("-"):
        return parser.parse_args(words)
    if words[0] not in commands:
        parser.error(_unknown("command", words[0], commands))
    command = commands[words[0]]
    # Flags may stand between overrides.
    arguments, strays = command.parse_known_intermixed_args(words[1:])
    if flags := [word.partition("=")[0] for word in strays if word.startswith("-")]:
        valid = [flag for flag in _flags(command) if flag.startswith("--")]
        command.error(_unknown("flag", flags[0], valid))
    if strays:
        command.error(f"unrecognized arguments: {' '.join(strays)}")
    if "=" in getattr(arguments, "name", ""):
        # The campaign's name may follow a key, as in: sweep status root=a first.
        arguments.name, *arguments.words = sorted(
            [arguments.name, *arguments.words], key=lambda word: "=" in word
        )
    return arguments
