"""Writes the reference part of docs/command.md: `python -m tests.command_reference`."""

from typer.main import get_command

from nrr_phi_chain.cli.app import app
from tests.shared_data import ROOT

PAGE = ROOT / "docs" / "command.md"
MARK = "<!-- The rest is generated from the program. -->\n"


def row(parameter):
    is_option = parameter.param_type_name == "option"
    names = (
        ", ".join(f"`{name}`" for name in parameter.opts) if is_option else parameter.name.upper()
    )
    default = parameter.default
    shown = "required" if parameter.required else "" if default in (None, False) else f"`{default}`"
    return f"| {names} | {shown} | {parameter.help or ''} |"


def page():
    parts = [PAGE.read_text(encoding="utf-8").partition(MARK)[0] + MARK]
    for name, command in get_command(app).commands.items():
        parts.append(f"## {name}\n\n{command.help}\n")
        if command.params:
            rows = "\n".join(map(row, command.params))
            parts.append(f"| Argument | Default | Meaning |\n|---|---|---|\n{rows}\n")
    return "\n".join(parts)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
