"""Every command's help stands alone, and its example runs."""

import shlex

from typer.main import get_command

from simulator.cli.app import app
from simulator.cli.help_pages import EXAMPLES, example_of

COMMANDS = get_command(app).commands


def test_each_commands_example_is_shown_and_runs(netmend):
    assert set(EXAMPLES) == set(COMMANDS)
    for command in EXAMPLES:
        page = " ".join(netmend(command, "--help").stdout.split())
        assert example_of(command) in page
        assert "<bool>" not in page
        assert netmend(*shlex.split(example_of(command))[1:]).exit_code == 0, command
    assert "<bool>" not in netmend("--help").stdout


def test_each_options_help_is_a_sentence():
    for command in COMMANDS.values():
        for option in (one for one in command.params if one.param_type_name == "option"):
            assert option.help[0].isupper(), option.name
            assert option.help.endswith("."), option.name
            assert len(option.help.split()) > 2, option.name
