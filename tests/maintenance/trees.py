"""Open-PSA fault trees whose events are tested."""


def law(name, *arguments):
    numbers = "".join(f'<float value="{x}"/>' for x in arguments)
    return f"<{name}>{numbers}<system-mission-time/></{name}>"


def periodic(rate, interval, first=None):
    return law("periodic-test", rate, interval, interval if first is None else first)


def tree(top, events):
    """`top` is a formula in which {name} stands for an event."""
    top = top.format(**{name: f'<basic-event name="{name}"/>' for name in events})
    defined = "".join(f'<define-basic-event name="{name}">{x}</define-basic-event>' for name, x in events.items())
    gate = f'<define-fault-tree name="tree"><define-gate name="top">{top}</define-gate></define-fault-tree>'
    return f"<opsa-mef>{gate}<model-data>{defined}</model-data></opsa-mef>"


HIPPS = tree(
    '<or><atleast min="2">{s1}{s2}{s3}</atleast>{sensors}{logic}{v1}{v2}{y1}{y2}</or>',
    dict.fromkeys(("s1", "s2", "s3"), periodic(7e-7, 720))
    | {"sensors": periodic(3.5e-8, 720), "logic": law("GLM", 0, 1e-6, 0.1)}
    | dict.fromkeys(("v1", "v2"), periodic(4.1e-6, 2160))
    | dict.fromkeys(("y1", "y2"), periodic(2.6e-6, 1440)),
)
