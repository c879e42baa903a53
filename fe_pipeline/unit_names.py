"""The units that an input may name, and the trade's spellings of them.

Pint would also read `mt` as a thousandth of a tonne and `mPa` as a thousandth of a pascal, so only these reach it.
"""

_BY_KIND = {
    "length": "micrometer micron millimeter centimeter decimeter meter kilometer microinch thou inch foot yard",
    "distance": "kilofoot survey_foot fathom cables_length chain furlong mile nautical_mile",
    "area": "square_inch square_foot square_yard hectare",
    "volume": "milliliter liter hectoliter kiloliter cubic_centimeter cubic_inch cubic_foot cubic_yard gallon barrel",
    "mass": "gram kilogram megagram gigagram metric_ton kilometric_ton ounce pound kilopound slug slinch ton US_ton "
    "long_ton UK_ton",
    "force": "newton decanewton kilonewton meganewton giganewton force_gram megaforce_gram force_kilogram "
    "force_metric_ton kiloforce_metric_ton force_ounce poundal force_pound kip kiloforce_pound megaforce_pound "
    "force_ton US_force_ton force_long_ton UK_force_ton kiloforce_gram",
    "stress": "pascal hectopascal kilopascal megapascal gigapascal microbar millibar decibar bar kilobar "
    "standard_atmosphere technical_atmosphere "
    "pound_force_per_square_inch kip_per_square_inch kilopound_force_per_square_inch megapound_force_per_square_inch",
    "rare": "angstrom nanometer decameter hectometer dyne hectonewton teranewton decapascal terapascal",
    "head": "meter_H2O millimeter_H2O centimeter_H2O inch_H2O inch_H2O_39F inch_H2O_60F foot_H2O "
    "millimeter_Hg centimeter_Hg inch_Hg torr",
    "energy": "erg millijoule joule decajoule kilojoule megajoule gigajoule foot_pound calorie british_thermal_unit",
    "power": "watt kilowatt megawatt horsepower",
    "time": "nanosecond microsecond millisecond second kilosecond minute hour kilohour day week fortnight month year "
    "common_year leap_year gregorian_year tropical_year century kiloyear millennium",
    "frequency": "microhertz millihertz hertz kilohertz revolutions_per_minute revolutions_per_second",
    "angle": "microradian milliradian radian millidegree degree arcminute arcsecond turn",
    "speed": "knot kilometer_per_hour mile_per_hour meter_per_second foot_per_second",
    "acceleration": "standard_gravity galileo",
    "temperature": "degree_Celsius degree_Fahrenheit kelvin degree_Rankine",
    "difference of temperature": "delta_degree_Celsius delta_degree_Fahrenheit",
    "signal": "nanovolt microvolt millivolt volt kilovolt microampere milliampere ampere ohm count",
    "ratio": "percent permille ppm",
    "memory": "byte kilobyte megabyte gigabyte terabyte kibibyte mebibyte gibibyte tebibyte",
}
ACCEPTED = frozenset(name for names in _BY_KIND.values() for name in names.split())
"""By Pint's own names, so each also goes by its symbol, its plural and its British spelling.

Each also takes any prefix that is written out, as in "millinewton", which is no slip.
"""

UNCLEAR_TONS = dict.fromkeys(("ton", "tons"), "tonne") | dict.fromkeys(("tonf", "tonsf"), "tf")
"""Taken as metric, with a warning."""

SPELLINGS = (
    {
        f"{force}{arm}": f"({force}*{arm})"
        for force in ("N", "daN", "kN", "MN", "GN", "tf", "kgf")
        for arm in ("m", "cm", "mm")
    }
    | {"kpm": "(kgf*m)", "ftlb": "(ft*lbf)", "inlb": "(inch*lbf)", "lbm": "pound", "Msi": "Mpsi", "RPM": "rpm"}
    | {"ksf": "(kip/ft/ft)", "tsi": "(force_long_ton/inch/inch)", "rev": "turn"}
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
    "kilopound": "kip",
    "long_ton": "force_long_ton",
    "ton": "force_ton",
}
"""Where a force is wanted, a mass stands for its weight, as in a moment of "500 t*m"."""
