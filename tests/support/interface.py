"""The public interface as plain data, to compare with what a release had."""

import dataclasses
import inspect

import click

import gpuseed
from gpuseed.cli.main import commands


def _default(value):
    if value is inspect.Parameter.empty:
        return "required"
    return repr(value) if isinstance(value, bool | int | float | str | None) else "optional"


def _parameters(function):
    """[name, kind, default] of each."""
    return [
        [name, parameter.kind.name, _default(parameter.default)]
        for name, parameter in inspect.signature(function).parameters.items()
        if not name.startswith("_") and name != "self"
    ]


def _class(kind):
    if issubclass(kind, BaseException):
        return {"bases": [base.__name__ for base in kind.__mro__]}
    members = {"()": _parameters(kind)}
    members |= {field.name: [] for field in dataclasses.fields(kind)}
    for name in dir(kind):
        member = getattr(kind, name)
        members[name] = _parameters(member) if callable(member) and name[0] != "_" else []
    return {name: value for name, value in members.items() if not name.startswith("_")}


def describe_library():
    """For each public name, its members and their parameters. "()" stands for a call."""
    public = {name: getattr(gpuseed, name) for name in gpuseed.__all__}
    return {
        name: _class(value) if inspect.isclass(value) else {"()": _parameters(value)}
        for name, value in public.items()
    }


def describe_commands():
    """For each command, each spelling of each option, and what it takes."""
    context, described = click.Context(commands), {}
    for name in commands.list_commands(context):
        described[name] = {
            spelling: {
                "flag": option.is_flag,
                "repeats": option.multiple,
                "required": option.required,
                "choices": list(getattr(option.type, "choices", ())),
            }
            for option in commands.get_command(context, name).params
            if isinstance(option, click.Option)
            for spelling in option.opts
        }
    return described
