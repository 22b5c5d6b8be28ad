"""Writes pieces of Open-PSA files for the tests."""

from tests.user_files import save

MISSION = "<system-mission-time/>"


def event(name, expression):
    content = expression if isinstance(expression, str) else f'<float value="{expression}"/>'
    return f'<define-basic-event name="{name}">{content}</define-basic-event>'


def gate(name, formula):
    return f'<define-gate name="{name}">{formula}</define-gate>'


def of(kind, *inputs, **attributes):
    listed = "".join(each if each[0] == "<" else f'<event name="{each}"/>' for each in inputs)
    stated = "".join(f' {key}="{value}"' for key, value in attributes.items())
    return f"<{kind}{stated}>{listed}</{kind}>"


def numbers(kind, *values):
    return of(kind, *(each if isinstance(each, str) else f'<float value="{each}"/>' for each in values))


def parameter(name, unit, expression):
    content = expression if isinstance(expression, str) else f'<float value="{expression}"/>'
    return f'<define-parameter name="{name}" unit="{unit}">{content}</define-parameter>'


def named(name):
    return f'<parameter name="{name}"/>'


def save_tree(path, *definitions):
    body = "\n".join(definitions)
    return save(path, f'<opsa-mef><define-fault-tree name="t">\n{body}\n</define-fault-tree></opsa-mef>')


def group(name, model, members, distribution, *factors):
    """A factor is an expression, or a pair of its level and that. A text that starts with <factor stays as it is."""

    def factor(stated):
        if isinstance(stated, tuple):
            return numbers("factor", stated[1]).replace("<factor>", f'<factor level="{stated[0]}">')
        return stated if str(stated).startswith("<factor") else numbers("factor", stated)

    listed = of("members", *(f'<basic-event name="{each}"/>' for each in members))
    written = factor(factors[0]) if len(factors) == 1 else of("factors", *map(factor, factors))
    return of("define-CCF-group", listed, numbers("distribution", distribution), written, name=name, model=model)
