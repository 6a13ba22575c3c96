"""sweep completion"""

from argparse import Namespace

from sweep.config.groups import groups
from sweep.config.keys import all_keys
from sweep.core.keys import OWN_TASKS

# The words are written into the script, because asking Python for them would take a second.
_SCRIPT = """\
_sweep() {{
    local line=${{COMP_LINE:0:COMP_POINT}} words
    local word=${{line##* }}
    case $line in
        *" "*" "*) ;;
        *) COMPREPLY=($(compgen -W "{commands}" -- "$word")); return ;;
    esac
    case $word in
        -*) case ${{COMP_WORDS[1]}} in
{flags}
            esac ;;
        *=*) words="{options}" ;;
        *) words="{keys}" ;;
    esac
    COMPREPLY=($(compgen -W "$words" -- "$word"))
    if [[ $word == *=* && -n $BASH_VERSION && $COMP_WORDBREAKS == *=* ]]; then
        COMPREPLY=("${{COMPREPLY[@]#*=}}")
    elif [[ ${{COMPREPLY[0]}} == *= ]]; then
        compopt -o nospace 2> /dev/null
    fi
}}
complete -o default -F _sweep sweep"""
_FOR_ZSH = "autoload -U +X compinit bashcompinit && compinit && bashcompinit"


def main(arguments: Namespace) -> int:
    flags = [
        f'{" " * 16}{command}) words="{" ".join(names)}" ;;'
        for command, names in arguments.flags_by_command.items()
    ]
    options = [f"{group}={option}" for group, names in groups().items() for option in names]
    if arguments.shell == "zsh":
        print(_FOR_ZSH)
    print(
        _SCRIPT.format(
            commands=" ".join(arguments.flags_by_command),
            flags="\n".join(flags),
            options=" ".join(options),
            keys=" ".join(
                f"{key}=" for key in ["experiment", *OWN_TASKS, "instances", *all_keys()]
            ),
        )
    )
    return 0
