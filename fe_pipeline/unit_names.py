"""The units that an input may name, and the trade's spellings of them.

Pint would also read `mt` as a thousandth of a tonne and `mPa` as a thousandth of a pascal, so only these reach it.
"""

_BY_KIND = {
    "length": "micrometer micron millimeter centimeter decimeter meter kilometer thou inch foot yard",
    "distance": "fathom mile nautical_mile",
    "volume": "liter",
    "mass": "gram kilogram megagram metric_ton kilometric_ton pound slug ton long_ton",
    "force": "newton decanewton kilonewton meganewton giganewton force_kilogram force_metric_ton force_pound kip "
    "kiloforce_pound force_ton force_long_ton",
    "stress": "pascal hectopascal kilopascal megapascal gigapascal millibar bar kilobar standard_atmosphere "
    "pound_force_per_square_inch kip_per_square_inch kilopound_force_per_square_inch megapound_force_per_square_inch",
    "rare": "angstrom nanometer decameter hectometer dyne hectonewton teranewton decapascal terapascal",
    "head": "meter_H2O millimeter_Hg",
    "energy": "millijoule joule kilojoule megajoule foot_pound",
    "time": "nanosecond microsecond millisecond second minute hour day week month year common_year century",
    "frequency": "millihertz hertz kilohertz revolutions_per_minute revolutions_per_second",
    "angle": "microradian milliradian radian degree arcminute turn",
    "speed": "knot kilometer_per_hour mile_per_hour meter_per_second foot_per_second",
    "acceleration": "standard_gravity",
    "temperature": "degree_Celsius degree_Fahrenheit kelvin degree_Rankine",
    "difference of temperature": "delta_degree_Celsius delta_degree_Fahrenheit",
    "signal": "microvolt millivolt volt milliampere ampere ohm count",
    "ratio": "percent permille ppm",
    "memory": "byte kilobyte megabyte gigabyte terabyte mebibyte gibibyte",
}
ACCEPTED = frozenset(name for names in _BY_KIND.values() for name in names.split())
"""By Pint's own names, so each also goes by its symbol, its plural and its British spelling."""

UNCLEAR_TONS = dict.fromkeys(("ton", "tons"), "tonne") | dict.fromkeys(("tonf", "tonsf"), "tf")
"""Taken as metric, with a warning."""

SPELLINGS = (
    {f"{force}{arm}": f"({force}*{arm})" for force in ("N", "kN", "MN", "GN", "tf", "kgf") for arm in ("m", "mm")}
    | dict.fromkeys(("mt", "MT", "Te", "te", "mton", "mtons"), "tonne")
    | dict.fromkeys(("LT", "lt", "lton", "ltons", "Lton", "Ltons"), "long_ton")
    | dict.fromkeys(("microstrain", "microstrains", "ustrain", "uStrain", "ue", "uE", "με", "μe", "μstrain"), "ppm")
    | {"kn": "knot", "C": "degC", "tm": "(tf*m)", "mil": "thou", "mils": "thou", "psf": "(lbf/ft/ft)", "kp": "kgf"}
    | UNCLEAR_TONS
)

WEIGHTS = {
    "kilogram": "force_kilogram",
    "metric_ton": "force_metric_ton",
    "kilometric_ton": "kiloforce_metric_ton",
    "pound": "force_pound",
    "long_ton": "force_long_ton",
    "ton": "force_ton",
}
"""Where a force is wanted, a mass stands for its weight, as in a moment of "500 t*m"."""
