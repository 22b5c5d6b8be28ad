import pytest

from rrap_runner.formats.yaml_file import read_yaml
from rrap_runner.model.cost import LAWS
from rrap_runner.model.fuzzy import SHAPES
from rrap_runner.model.parameters import default_of, parameters_of
from rrap_runner.model.redundancy import MODELS
from rrap_runner.schema.shipped import CONF, DEFAULTS
from rrap_runner.schema.variants import shipped_options
from rrap_runner.solvers import SOLVERS

GROUPS = {"cost": LAWS, "fuzzy": SHAPES, "solver": SOLVERS}


@pytest.mark.parametrize("group", GROUPS)
def test_each_variant_has_an_option_that_leaves_its_defaults_to_it(group):
    expected = {
        name: {"name": name} if group == "solver" else {"kind": name} | dict.fromkeys(parameters_of(variant))
        for name, variant in GROUPS[group].items()
    }
    shared = {"expectation": None} if group == "fuzzy" else {}
    assert shipped_options(group) == {name: option | shared for name, option in expected.items()}
    assert DEFAULTS[group] == default_of(GROUPS[group])


def test_the_defaults_are_those_that_hydra_composes():
    config = read_yaml(CONF / "config.yaml")
    chosen = {key: value for each in config["defaults"][1:] for key, value in each.items()} | config
    assert all(chosen[group] in (None, default) for group, default in DEFAULTS.items())


@pytest.mark.parametrize("variants", [*GROUPS.values(), MODELS], ids=default_of)
def test_a_parameter_has_one_range_in_a_registry(variants):
    shared = parameters_of(*variants.values())
    assert all(parameters_of(variant).items() <= shared.items() for variant in variants.values())
