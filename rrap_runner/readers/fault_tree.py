"""Takes a system's fault tree, and the figures of its events, from Open-PSA files."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Self

from rrap_runner.formats.open_psa.files import read_models
from rrap_runner.model.measures import MEASURES
from rrap_runner.model.subsystem import HOURS_PER_YEAR
from rrap_runner.readers.gates import OpenPsa
from rrap_runner.readers.location import TREE_SUFFIXES, named_file
from rrap_runner.readers.merging import require_known, with_defaults
from rrap_runner.readers.tree_causes import causes_of, require_no_lives, warn_of_betas, warn_of_changes, with_stated
from rrap_runner.schema.fields import DOWN_KEYS, FAILURE_KEYS, LIFE_KEYS, TreeFileFields
from rrap_runner.schema.structure.fault_tree import FaultTreeSchema
from rrap_runner.schema.subsystem import describes_units
from rrap_runner.schema.system import units_of
from rrap_runner.text import counted, listed, shown
from rrap_runner.values.dotted_keys import Tree
from rrap_runner.values.limits import MAX_SUBSYSTEMS
from rrap_runner.values.messages import Log, refusal, refusing, tidy, too_many
from rrap_runner.values.quantities import read_time
from rrap_runner.values.scalars import is_stated
from rrap_runner.values.time_units import HOURS

_TREE = "structure.fault_tree"
MAX_FILES = 10


class TreeSource:
    """A fault tree that is read from Open-PSA files."""

    def __init__(self, tree: OpenPsa, source: str, overridden: Collection[str], later: Sequence[str]) -> None:
        self._source, self._overridden, self._later = source, set(map(tidy, overridden)), later
        self._tree, self._log, self.figure_of = tree, tree.log, tree.figure

    @classmethod
    def opened(
        cls, entry: Tree, data: Tree, folder: Path, source: str, overridden: Collection[str], later: Sequence[str]
    ) -> Self | None:
        """Open the files that the `fault_tree` entry names, or return None if it names none.

        The `overridden` events get another figure later, so their own is no constant even if it is certain.
        `later` has the keys of all overrides that are yet to be applied.
        """
        require_known(entry, (*FaultTreeSchema.model_fields, *TreeFileFields.model_fields), source, _TREE)
        if "file" not in entry:
            return None
        if "gates" in entry:
            raise refusal(source, _TREE, "it has both gates and a file. Keep one of them.")
        names = entry["file"] if isinstance(entry["file"], list) and entry["file"] else [entry["file"]]
        if len(names) > MAX_FILES:
            raise refusal(source, f"{_TREE}.file", f"{too_many(len(names), 'files', MAX_FILES)} Merge some.")
        paths = [named_file(name, TREE_SUFFIXES, folder, source, f"{_TREE}.file") for name in names]
        top = tidy(str(entry["top"])) if "top" in entry else None
        averaged = "over_time" in _read_by_stated_measure(data)
        tree = OpenPsa(read_models(paths, MAX_FILES), top, mission_hours(data, source), averaged=averaged)
        return cls(tree, source, overridden, later)

    @property
    def time_unit(self) -> str:
        """The unit of bare times: hours if the tree uses the mission time, whatever a parts table is in."""
        return HOURS if self._tree.mentions_the_mission else ""

    def joined(self, subsystems: Tree, data: Tree) -> tuple[Tree, Tree]:
        """Return the system keys that the tree sets, and the subsystems with its events added."""
        described = {tidy(name) for name, entry in subsystems.items() if describes_units(entry or {})}
        # Repairs and waiting spares keep a subsystem going, even if each unit is sure to fail.
        renewed = {tidy(name) for name, entry in subsystems.items() if _is_repaired(entry) or _has_spares(entry)}
        gates, events = self._tree.gates(described | renewed | self._overridden)
        if len(events) > MAX_SUBSYSTEMS:
            raise refusal(self._log.source, "", f"{too_many(len(events), 'events', MAX_SUBSYSTEMS)} Split the tree.")
        figures = {name: self.figure_of(name) or {} for name in events if name not in described}
        if missing := [shown(name) for name, figure in figures.items() if not figure]:
            fix = "Define each in the file, or describe it in a parts table or as a subsystem."
            raise refusal(self._log.source, "", f"no probability is given for {listed(missing, 6)}. {fix}")
        left = set(events)
        if irrelevant := [name for name in subsystems if self._tree.defines(tidy(name)) and tidy(name) not in left]:
            self._log.warn(f"Left out, as they cannot matter to the top event: {listed(map(shown, irrelevant), 8)}.")
        stated: Tree = {"structure": data["structure"] | {"fault_tree": {"top": self._tree.top, "gates": gates}}}
        stated |= self._with_causes(left, subsystems, data)
        self._describe(figures, len(events) - len(figures))
        repaired = any(map(_is_repaired, subsystems.values())) and "over_time" not in _read_by_stated_measure(data)
        if self._tree.is_timed and not is_stated(data.get("mission_time")) and not repaired:
            stated["mission_time"] = f"{HOURS_PER_YEAR} h"
            self._log.warn(f"It states no mission time, so {HOURS_PER_YEAR:,} h is taken. Set system.mission_time.")
        kept = {name: each for name, each in subsystems.items() if name not in irrelevant}
        return stated, with_defaults(kept, figures)

    def _with_causes(self, events: Collection[str], subsystems: Tree, data: Tree) -> Tree:
        """Return the key `common_causes` with the events of the tree's groups added, if there are any."""
        groups, stated = self._tree.groups_of(events), data.get("common_causes")
        if not (causes := causes_of(groups, events, self._log)):
            return {}
        if _measures_repair(subsystems, data):
            require_no_lives(groups, self._log.source)
        warn_of_changes(causes, subsystems, self._later, self._log)
        warn_of_betas(causes, stated, self._log)
        return {"common_causes": with_stated(causes, stated, self._source)}

    def _describe(self, figures: dict[str, Tree], replaced: int) -> None:
        kinds = {
            "unreliability": "a constant probability",
            "failure_rate": "a failure rate",
            "weibull": "a Weibull life",
            "over_time": "a law that is averaged over the mission",
        }
        for key, words in kinds.items():
            if number := sum(key in figure for figure in figures.values()):
                self._log.read(counted(number, "event"), f"plain blocks, each with {words}")
        if replaced:
            self._log.read(counted(replaced, "event"), "the subsystems of the same names")
        self._tree.warn_of_doubts()

    def logs(self) -> list[Log]:
        return [self._log]


def mission_hours(data: Tree, source: str) -> float:
    if not is_stated(stated := data.get("mission_time")):
        return HOURS_PER_YEAR
    units = replace(units_of(data, source), wanted_time=HOURS)
    with refusing(source, "mission_time"):
        return float(read_time(stated, units))


def _read_by_stated_measure(data: Tree) -> frozenset[str]:
    measure = MEASURES.get(str(data.get("measure")).strip().casefold())
    return measure.reads if measure else frozenset()


def _measures_repair(subsystems: Tree, data: Tree) -> bool:
    """Tell whether the stated measure, or else the one that the subsystems imply, is that of repaired plant."""
    if reads := _read_by_stated_measure(data):
        return "mttr" in reads
    units = [unit for entry in subsystems.values() for unit in _units(entry)]
    if any(_states(unit, *DOWN_KEYS) and not _states(unit, *FAILURE_KEYS, *LIFE_KEYS) for unit in units):
        return True
    return not is_stated(data.get("mission_time")) and any(map(_is_repaired, subsystems.values()))


def _has_spares(entry: object) -> bool:
    return isinstance(entry, dict) and entry.get("redundancy") not in (None, "active")


def _is_repaired(entry: object) -> bool:
    """Return whether a subsystem has an MTTR, in which case adding a mission time would change the measure."""
    return any(_states(unit, "mttr") for unit in _units(entry))


def _units(entry: object) -> list[object]:
    parts = entry.get("parts") if isinstance(entry, dict) else None
    return [entry, *(parts if isinstance(parts, list) else ())]


def _states(unit: object, *keys: str) -> bool:
    return isinstance(unit, dict) and any(is_stated(unit.get(key)) for key in keys)
