"""Limits on users' input. docs/limits.md lists them."""

MAX_FILE_BYTES = 10_000_000
MAX_SAVED_BYTES = 500_000_000  # of a config.yaml, in which tables and aliases are written out
MAX_UNPACKED_BYTES = 50_000_000  # of an xlsx workbook
MAX_NESTING = 64
MAX_YAML_VALUES = 500_000  # with aliases written out; a long text counts as several
MAX_ELEMENTS = 500_000  # of an XML file
MAX_GRAPH_KEYS = 200  # attributes declared in a GraphML file
MAX_ROWS = 25_000
MAX_COLUMNS = 16_384
MAX_CELLS = 2_000_000
MAX_NAME_LENGTH = 200
MAX_NUMBER = 1e18
MAX_BETA = 10
MAX_YEARS = 1_000  # of a life cycle

MAX_SUBSYSTEMS = 2_000
MAX_UNITS = 1_000  # of one subsystem
MAX_PARTS = 1_000  # of one subsystem
MAX_TOTAL_PARTS = 20_000
MAX_RESOURCES = 100
MAX_RULES = 500
MAX_TOLERATED = 20  # failures
MAX_RULE_LIMITS = 2_000  # that the rules come to, counting those on several subsystems
MAX_TRAINS = 20
MAX_ARRANGEMENTS = 100
MAX_TAGS = 100  # of one part
MAX_CAUSES = 2_000  # across subsystems
MAX_STRETCHES = 2_048  # of all draws together, times the levels of demand
MAX_TIERS = 100
MAX_DEMAND_LEVELS = 100
MAX_LOADS = 10_000  # of a demand
LARGEST_SHARE = 2  # of the full output: a bare number above it is not taken for a share
MAX_STATES = 100  # of one part
MAX_MENTIONS = 100_000  # of subsystems, in a structure
MAX_GATES = 50_000
MAX_DESIGNS = 10_000
