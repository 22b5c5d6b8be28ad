"""Works out the probability of a basic event from its Open-PSA expression."""

import math

from rrap_runner.errors import InputError
from rrap_runner.formats.open_psa.definitions import PARAMETER, Definition, Definitions, children
from rrap_runner.formats.open_psa.functions import BY_THE_TEXT, CHANCE, LAWS, MEANS, OPERATORS, RATE, SHIFT, TIME
from rrap_runner.formats.open_psa.quantity import UNITS, Life, Quantity, combined
from rrap_runner.formats.xml_file import XmlElement
from rrap_runner.model.lives import MAX_SHAPE, MIN_SHAPE
from rrap_runner.text import listed, shown
from rrap_runner.values.limits import MAX_NESTING
from rrap_runner.values.messages import unknown
from rrap_runner.values.scalars import read_flag, read_typed

MISSION = ("system-mission-time", "mission-time")
_NO_UNIT = ("", "bool", "int", "float", "demands")
_YEARLY = {RATE: "years-1", TIME: "years", SHIFT: "years"}
_PAIRS = {"histogram": "bin", "switch": "case"}

_CONVERTED = (
    "Parameters in {} are converted to hours, which SCRAM does not do. A time or rate without a unit is in hours "
    "even beside them. For another unit, make it a parameter that states it."
)
_IN_YEARS = "The law of {} takes the mission time in years, so its rates and times without a unit are in years too."
_NOT_A_UNIT = f"The unit of {{}} is ignored, as it is none of {listed(UNITS)}. Convert it, and state one of these."
_TWO_UNITS = "The unit on the reference to {} is ignored, as the parameter has another. Check which one is right."
_MISUSED = (
    "The unit does not fit its use in {}. Check the unit and the order of the arguments. "
    "To make a probability of a failure rate, put it in <exponential> with a time."
)
_TWO_READINGS = "SCRAM and the format's text differ on {}. SCRAM's reading is used. For the other, write that number."


class Expressions:
    def __init__(self, definitions: Definitions, mission_hours: float, *, averaged: bool = False) -> None:
        """With `averaged`, an event's whole law is wanted, and not its value at the end of the mission."""
        self.averaged = averaged
        self._definitions, self._doubt, self.mission = definitions, definitions.doubt, mission_hours
        self._parameters: dict[str, Quantity] = {}
        self._both_readings = ""  # of the event that is being read, as they may explain why it is refused
        self.events: dict[str, Quantity] = {}  # those that have been read

    def probability(self, event: Definition) -> Quantity | None:
        """Return the event's probability, or None if it has no expression."""
        if (node := event.content) is None:
            return None
        if event.name not in self.events:
            self.events[event.name] = self.chance(node, event)
        value = self.events[event.name]
        if self.averaged and value.is_timed and not value.law:
            raise event.refusal(
                node,
                "under measure=pfd, a probability that changes with time has to be one law of the mission time, such "
                "as <periodic-test>. Move any factor into its rate, or make it an event of its own.",
            )
        if value.is_timed and not (value.life or self.averaged):
            constant = f"It is read as a constant, with its value after {self.mission:,.10g} h."
            constant += " For the average over time, set system.measure=pfd." if value.law else ""
            self._doubt(f"The probability of {{}} follows no plain life. {constant}", shown(event.name))
        return value

    def chance(self, node: XmlElement, owner: Definition) -> Quantity:
        """Return the value of an expression that has to lie between 0 and 1."""
        self._both_readings = ""
        value = self._value(node, owner, 0)
        try:
            return value._replace(number=self._argument(value, CHANCE, owner))
        except ValueError as error:
            raise owner.refusal(node, f"{error}. Give one from 0 to 1.{self._both_readings}") from None

    def _value(self, node: XmlElement, owner: Definition, depth: int) -> Quantity:
        if depth > 2 * MAX_NESTING:
            raise owner.refusal(node, "its parameters refer to each other in a circle, or too deeply. Write it out.")
        try:
            value = self._computed(node, owner, depth + 1)
        except InputError:
            raise
        except (TypeError, IndexError):
            raise owner.refusal(node, f"<{node.tag}> is not read with this many arguments. Correct it.") from None
        except ValueError as error:
            raise owner.refusal(node, f"<{node.tag}>: {error}") from None
        if not math.isfinite(value.number):
            raise owner.refusal(node, f"<{node.tag}> is not finite. Correct it.")
        return value

    def _computed(self, node: XmlElement, owner: Definition, depth: int) -> Quantity:
        tag, typed = node.tag, node.get("value")
        if tag in ("float", "int", "bool"):
            number = float(read_flag(typed) if tag == "bool" else read_typed(typed).value)
            return self._with_unit(Quantity(number, number), node, owner)
        if tag in MISSION:
            unit = "years" if self._unit(node, owner) == "years" else "hours"
            written = self.mission / UNITS[unit].in_hours
            return Quantity(self.mission, written, unit, frozenset([unit]), is_timed=True, is_multiple=True)
        if tag == PARAMETER:
            return self._parameter(node, owner, depth)
        pair = _PAIRS.get(tag)
        inner = [part for each in children(node) for part in (children(each) if each.tag == pair else [each])]
        if pair and any(len(children(each)) != 2 for each in children(node) if each.tag == pair):
            raise ValueError(f"each <{pair}> takes two arguments. Correct it.")
        if tag in ("ite", "switch"):
            return self._chosen(tag, inner, owner, depth)
        if tag not in OPERATORS and tag not in LAWS:
            names = *OPERATORS, *LAWS, *MISSION, PARAMETER, "ite", "switch", "float", "int", "bool"
            raise owner.refusal(node, f"{unknown('expression', tag, names)} Or write its value as a <float>.")
        values = [self._value(each, owner, depth) for each in inner]
        try:
            value = self._law(tag, values, owner) if tag in LAWS else self._operation(tag, values, owner)
        except (ArithmeticError, ValueError) as error:
            arguments = listed(f"{value.number:g}" for value in values) or "nothing"
            raise ValueError(f"it cannot be computed from {arguments}: {error}. Correct its arguments.") from None
        by_hand = value.by_hand.union(*(each.by_hand for each in values))
        twice = [base for each in values for base in each.bases & by_hand]
        if twice and owner.node.get("unit") not in UNITS:
            raise ValueError(
                f"a factor such as 8760 or 1e9 seems to convert {twice[0]}, which would then be converted twice. "
                "If so, take the whole conversion out. If not, make that factor a parameter with a unit."
            )
        return value

    def _parameter(self, node: XmlElement, owner: Definition, depth: int) -> Quantity:
        name, parameter = self._definitions.find(node, owner)
        if parameter is None or (content := parameter.content) is None:
            raise owner.refusal(node, f"{unknown('parameter', name, self._definitions.parameters)} Define its value.")
        if name not in self._parameters:
            self._parameters[name] = self._with_unit(self._value(content, parameter, depth), parameter.node, parameter)
        value = self._parameters[name]
        if not value.unit:
            return self._with_unit(value, node, owner)
        if self._unit(node, owner) not in ("", value.unit):
            self._doubt(_TWO_UNITS, shown(name))
        return value

    def _unit(self, node: XmlElement, owner: Definition) -> str:
        """Return the unit of time or of rate that the element states, or else an empty text."""
        unit = node.get("unit", "").strip().casefold()
        if unit not in UNITS and unit not in _NO_UNIT:
            self._doubt(_NOT_A_UNIT, f"{shown(owner.name)}, {shown(unit)},")
        return unit if unit in UNITS else ""

    def _with_unit(self, value: Quantity, node: XmlElement, owner: Definition) -> Quantity:
        if not (unit := self._unit(node, owner)):
            return value
        if UNITS[unit].in_hours != 1:
            self._doubt(_CONVERTED, unit)
        return value.stated_in(unit)

    def _chosen(self, tag: str, inner: list[XmlElement], owner: Definition, depth: int) -> Quantity:
        """Return the value after the first condition that holds, or else the last. No other value is worked out."""
        if len(inner) % 2 == 0 or (tag == "ite" and len(inner) != 3):
            raise ValueError("it takes a value after each condition, and a last value for when none holds. Correct it.")
        chosen, is_timed = inner[-1], False
        for condition, then in zip(inner[::2], inner[1::2], strict=False):
            holds = self._value(condition, owner, depth)
            is_timed |= holds.is_timed
            if holds.number:
                chosen = then
                break
        value = self._value(chosen, owner, depth)
        return value._replace(is_timed=True, is_multiple=False, life=None, law=None) if is_timed else value

    def _operation(self, tag: str, values: list[Quantity], owner: Definition) -> Quantity:
        value = combined(tag, values)
        if tag in MEANS:
            self._doubt("Only the mean of the distribution of {} is used.", shown(owner.name))
        other = BY_THE_TEXT[tag](*(each.number for each in values)) if tag in BY_THE_TEXT else value.number
        if not math.isclose(other, value.number):
            both = f"the <{tag}> of {shown(owner.name)} ({value.number:g} in SCRAM, {other:g} by the text)"
            self._doubt(_TWO_READINGS, both)
            self._both_readings = f" {_TWO_READINGS.format(both)}"
        return value

    def _law(self, tag: str, values: list[Quantity], owner: Definition) -> Quantity:
        if (kinds := next((each for each in LAWS[tag] if len(each) == len(values)), None)) is None:
            raise TypeError
        *figures, time = values
        if time.is_timed and time.unit == "years" and not any(each.bases for each in figures):
            self._doubt(_IN_YEARS, shown(owner.name))
            units = map(_YEARLY.get, kinds)
            figures = [each.stated_in(unit) if unit else each for each, unit in zip(figures, units, strict=False)]
        numbers = [self._argument(each, kind, owner) for each, kind in zip((*figures, time), kinds, strict=True)]
        chance = LAWS[tag][kinds](*numbers)
        is_life = time.is_multiple and time.number > 0 and not any(each.is_timed for each in figures)
        life = _life(tag, numbers[:-1], time.number / self.mission) if is_life else None
        law = (tag, tuple(numbers[:-1])) if is_life and math.isclose(time.number, self.mission) else None
        return Quantity(chance, chance, is_timed=any(each.is_timed for each in values), life=life, law=law)

    def _argument(self, value: Quantity, kind: str, owner: Definition) -> float:
        """Return the number that the value is as a rate, a time or the like. Raise ValueError if it is out of range."""
        fits = not value.unit or UNITS[value.unit].kind == (TIME if kind == SHIFT else kind)
        if not fits:
            self._doubt(_MISUSED, f"{shown(owner.name)} ({value.written:g} {value.unit} is used as a {kind})")
        number = value.number if fits or kind in _YEARLY else value.written
        if (number < 0 and kind != SHIFT) or (number > 1 and kind == CHANCE):
            raise ValueError(f"{number:g} is no {kind}")
        return number


def _life(tag: str, figures: list[float], missions: float) -> Life | None:
    """Return the life of a law that runs for so many missions, or None if it is no plain one."""
    if tag == "exponential" and len(figures) == 1:
        return Life(rate=figures[0] * missions)
    if tag == "Weibull" and MIN_SHAPE <= figures[1] <= MAX_SHAPE and not figures[2]:
        return Life(shape=figures[1], scale=figures[0] / missions)
    return None
