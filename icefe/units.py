"""Values with units, read as a naval architect writes them and turned into SI.

Each kind of quantity lists its usual spellings, because their meaning depends on the kind: `nm` is
a nautical mile and `t` a force or a mass. pint takes what is left, but only symbols that are safe
with it: left alone it reads `nm/h` as nanometres an hour, and `dwt` as a pennyweight.
"""

import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from icefe.arrays import Array, floats
from icefe.constants import YEAR, ZERO_CELSIUS
from icefe.errors import InputError


@dataclass(frozen=True)
class Kind:
    """A kind of quantity. A value in SI is `value * sizes[unit] + offsets.get(unit, 0)`.

    Attributes
    ----------
    name : str
        As messages call it, such as "length".
    si : str
        Its SI unit, or empty if a bare number will do.
    example : str
        A value with its unit, for messages.
    sizes : mapping
        The size in SI of each usual spelling of a unit.
    offsets : mapping
        The SI value of a unit's zero, where that is not zero.
    ambiguous : mapping
        Spellings that are refused, each with what to write instead.
    """

    name: str
    si: str
    example: str
    sizes: Mapping[str, float] = field(default_factory=dict, compare=False, repr=False)
    offsets: Mapping[str, float] = field(default_factory=dict, compare=False, repr=False)
    ambiguous: Mapping[str, str] = field(default_factory=dict, compare=False, repr=False)

    @property
    def example_unit(self) -> str:
        """The unit of `example`."""
        return self.example.partition(" ")[2]


def _each(groups: Mapping[str, Any]) -> dict[str, Any]:
    return {word: value for words, value in groups.items() for word in words.split()}


def _per(above: Mapping[str, float], below: Mapping[str, float]) -> dict[str, float]:
    return {f"{a}/{b}": above[a] / below[b] for a in above for b in below}


_KGF = 9.80665  # by definition, whatever gravity an analysis uses
_TONNES = "t ton tons tonne tonnes"
_METRES = _each({"m metre metres meter meters": 1.0, "km kilometre kilometres kilometer": 1e3})
_NAUTICAL = _each({"nm NM nmi nmile nmiles nauticalmile nauticalmiles": 1852.0})
_LENGTHS = _METRES | _each({"mm": 1e-3, "cm": 1e-2, "ft feet": 0.3048, "in inch inches": 0.0254})
_HOURS = _each({"h hr hrs hour hours": 3600.0})
_SECONDS = _each({"s sec secs second seconds": 1.0})
_FORCES = _each({"N": 1.0, "kN": 1e3, "MN": 1e6, "kgf kp": _KGF, f"tf {_TONNES}": 1e3 * _KGF})
_MASSES = _each({"kg": 1.0, "g": 1e-3, _TONNES: 1e3})
_PRESSURES = (
    _each({"Pa": 1.0, "kPa": 1e3, "MPa": 1e6, "GPa": 1e9, "bar": 1e5})
    | {"psi": 6894.757293168361, "ksi": 6894757.293168361, "kg/cm2": 1e4 * _KGF}
    | {f"{f}/{a}": _FORCES[f] * n for f in _FORCES for a, n in _each({"m2": 1, "cm2": 1e4}).items()}
    | {f"{force}/mm2": size * 1e6 for force, size in _FORCES.items()}
)

LENGTH = Kind(
    "length", "m", "800 mm", _LENGTHS, ambiguous=_each({"nm NM": "'mm', 'cm', 'm' or 'km'"})
)
DISTANCE = Kind(
    "distance",
    "m",
    "120 km",
    _METRES | _NAUTICAL | _each({"statute_mile statute_miles": 1609.344}),
    ambiguous=_each(
        {"M mi mile miles": "'nmi' for nautical miles, 'statute_mile' for land miles, or 'm'"}
    ),
)
SPEED = Kind(
    "speed",
    "m/s",
    "4 kn",
    _each({"kn kt kts knot knots": 1852 / 3600, "kmh kph": 1 / 3.6, "mps": 1.0})
    | _per(_LENGTHS | _NAUTICAL, _SECONDS | _HOURS),
    ambiguous={"kN": "'kn' for knots; 'kN' is a force", "M/h": "'kn' for knots"},
)
DURATION = Kind(
    "duration",
    "s",
    "25 years",
    _SECONDS
    | _HOURS
    | _each({"ms": 1e-3, "min mins minute minutes": 60.0, "d day days": 86400.0})
    | _each({"week weeks": 604800.0, "a y yr yrs year years": YEAR}),
)
ANGLE = Kind(
    "angle",
    "rad",
    "35 deg",
    _each({"rad radian radians": 1.0, "deg ° degree degrees": math.pi / 180}),
)
FORCE = Kind(
    "force", "N", "500 kN", _FORCES, ambiguous={"kn": "'kN' for kilonewtons; 'kn' is a speed"}
)
PRESSURE = Kind("pressure", "Pa", "2.5 MPa", _PRESSURES)
DENSITY = Kind(
    "density",
    "kg/m3",
    "918 kg/m3",
    _per(_MASSES, {"m3": 1.0, "dm3": 1e-3, "cm3": 1e-6, "mm3": 1e-9}),
)
MASS = Kind("mass", "kg", "5000 t", _MASSES)
POWER = Kind(
    "power",
    "W",
    "10 MW",
    _each({"W": 1.0, "kW": 1e3, "MW": 1e6, "PS": 75 * _KGF}),
    ambiguous=_each({"hp HP shp bhp": "'kW' or 'MW', or 'PS' for metric horsepower"}),
)
AREA = Kind("area", "m2", "200 m2", _each({"m2": 1.0, "cm2": 1e-4, "mm2": 1e-6}))
SECTION_MODULUS = Kind(
    "section modulus", "m3", "576 cm3", {f"{u}3": _LENGTHS[u] ** 3 for u in ("m", "cm", "mm", "in")}
)
LINE_LOAD = Kind("line load", "N/m", "150 kN/m", _per(_FORCES, _LENGTHS))
_CELSIUS = "degC °C C Celsius"
TEMPERATURE = Kind(
    "temperature", "K", "-5 degC", _each({f"K {_CELSIUS}": 1.0}), _each({_CELSIUS: ZERO_CELSIUS})
)
SALINITY = Kind(
    "salinity",
    "kg/kg",
    "4 ppt",
    _each({"kg/kg": 1.0, "ppt psu ‰ g/kg permille": 1e-3}),
    ambiguous=_each(
        {"% percent pct": "'ppt': salinity is per mille, even where a source labels it percent"}
    ),
)
STRESS_PER_FORCE = Kind("stress per force", "Pa/N", "690 MPa/MN", _per(_PRESSURES, _FORCES))
STRAIN = Kind(
    "strain",
    "m/m",
    "250 microstrain",
    _each({"microstrain microstrains μstrain ustrain με μe ue uε μm/m um/m": 1e-6})
    | {"mm/m": 1e-3, "m/m": 1.0, "mm/mm": 1.0},
)
FREQUENCY = Kind("frequency", "Hz", "50 Hz", _each({"Hz 1/s": 1.0, "kHz": 1e3}))
SHAFT_SPEED = Kind(
    "shaft speed",
    "rev/s",
    "120 rpm",
    _each({"rev/s r/s rps 1/s Hz": 1.0, "rpm rev/min r/min 1/min min-1": 1 / 60})
    | {"rad/s": 1 / (2 * math.pi)},
)
_SPRING_FORCES = _FORCES | {"GN": 1e9}
_MOMENTS = {
    f"{force}{joint}{arm}": size * _LENGTHS[arm]
    for force, size in _SPRING_FORCES.items()
    for joint in ("", " ", "·", "*", "-", ".")
    for arm in ("m", "mm")
}
_ROTATIONAL = _per(_MOMENTS, {"rad": 1.0, "deg": math.pi / 180})
STIFFNESS = Kind("spring stiffness", "N/m", "200 MN/m", _per(_SPRING_FORCES, _LENGTHS))
ROTATIONAL_STIFFNESS = Kind("rotational stiffness", "Nm/rad", "5000 MNm/rad", _ROTATIONAL)
STIFFNESS_PER_LENGTH = Kind(
    "stiffness per length", "N/m2", "50 MN/m2", _PRESSURES | _per(STIFFNESS.sizes, {"m": 1.0})
)
ROTATIONAL_STIFFNESS_PER_LENGTH = Kind(
    "rotational stiffness per length",
    "Nm/rad/m",
    "20 MNm/rad/m",
    _per(_ROTATIONAL, {"m": 1.0}) | _per(_SPRING_FORCES, {"rad": 1.0}),
)
# Not SI: a column of this kind has its unit in its name.
HOURS_A_YEAR = Kind(
    "time a year",
    "",
    "40 h",
    {"": 1.0} | _each({"- h hr hrs hours h/a h/y h/yr h/year hours/year": 1.0}),
)
COEFFICIENT = Kind("coefficient", "", "0.8 -", {"": 1.0, "-": 1.0})
FRACTION = Kind(
    "fraction",
    "",
    "60 %",
    {"": 1.0} | _each({"- fraction 0-1": 1.0, "% percent pct": 0.01, "tenths tenth /10 1/10": 0.1}),
)


def parse(text: str, kind: Kind) -> float:
    """Read a number with its unit.

    Parameters
    ----------
    text : str
        Such as "800 mm" or "0,8 m".
    kind : Kind
        The kind of quantity, which decides what a unit means.

    Returns
    -------
    float
        The value in SI units.

    Raises
    ------
    InputError
        If the number or the unit is missing, unknown or ambiguous.
    """
    quotation = quote(str(text))
    with_point, with_comma, unit = readings(str(text))
    if math.isnan(with_point) and math.isnan(with_comma):
        raise InputError(
            f"{quotation} is not a finite number with a unit, such as '{kind.example}'"
        )
    if not unit and kind.si:
        raise InputError(f"{quotation} has no unit. Write the {kind.name} like '{kind.example}'")
    if "," in str(text) and with_point != with_comma and math.isfinite(with_point + with_comma):
        choices = (quote(f"{number:.15g} {unit}") for number in (with_point, with_comma))
        raise InputError(
            f"{quotation} is ambiguous: the comma may mark thousands or decimals. "
            f"Write {' or '.join(choices)}"
        )
    value = float(to_si(with_comma if math.isnan(with_point) else with_point, unit, kind))
    if not math.isfinite(value):
        raise InputError(f"{quotation} is too large. Write the {kind.name} like '{kind.example}'")
    return value


def to_si(values: ArrayLike, unit: str, kind: Kind) -> Array:
    """Convert values to SI units.

    Parameters
    ----------
    values : array_like
        In `unit`.
    unit : str
        As a user wrote it, such as "kn".
    kind : Kind
        The kind of quantity, which decides what the unit means.

    Returns
    -------
    ndarray
        The values in SI units.
    """
    size, offset = _conversion(unit, kind)
    with np.errstate(over="ignore"):
        # Dividing by 1000 makes 350 mm the same float as 0.35 m; multiplying by 0.001 does not.
        exact_inverse = size < 1 and (1 / size).is_integer()
        scaled = floats(values) / (1 / size) if exact_inverse else floats(values) * size
    return floats(scaled + offset if offset else scaled)


def format_quantity(value: float, kind: Kind) -> str:
    """An SI value as text that `parse` reads back exactly."""
    return f"{repr(float(value)).removesuffix('.0')} {kind.si}".strip()


def is_usual(unit: str, kind: Kind) -> bool:
    """Whether a word looks like a unit of this kind, even one that is refused as ambiguous."""
    return _tidy(unit).lower() in _by_lower_case(kind)


def span_of(values: ArrayLike, digits: int = 3) -> str:
    """The least and the largest of some values, such as "0.1 to 1.14", or their one value."""
    ends = (np.min(values), np.max(values)) if np.size(values) else (0, 0)
    return " to ".join(dict.fromkeys(f"{float(f'{end:.{digits}g}'):g}" for end in ends))


def quote(text: str) -> str:
    """A user's text, on one line and short enough for a message."""
    text = " ".join(text.split())
    return f"'{text if len(text) <= 60 else text[:57] + '...'}'"


_SIGNS = str.maketrans(
    dict.fromkeys("−–‒‐‑", "-") | dict.fromkeys("’ʼ", "'") | {"º": "°", "˚": "°"}
)
_SPACES = str.maketrans(dict.fromkeys("\u00a0\u2007\u2009\u202f", " "))
_QUANTITY = re.compile(
    r"([+-]?)([.,]?[0-9](?:[0-9.,']| (?=[0-9]{3}))*+)([eE][+-]?[0-9]+)?(.*)", re.S
)
_WITH_POINT = re.compile(r"(?:[0-9]*|[1-9][0-9]{0,2}([, '])[0-9]{3}(?:\1[0-9]{3})*)(?:\.[0-9]*)?")
_SWAP_MARKS = str.maketrans(".,", ",.")
_NO_GROUPS = str.maketrans("", "", ", '")


def readings(text: str) -> tuple[float, float, str]:
    """A number read with a decimal point, and with a decimal comma, and the text that follows it.

    A reading that the digits rule out is NaN: "0,15" has one, "1,042" has two that differ.
    """
    found = _QUANTITY.fullmatch(text.translate(_SIGNS).translate(_SPACES).strip())
    if not found:
        return math.nan, math.nan, ""
    sign, digits, exponent, rest = found.groups("")

    def read(digits: str) -> float:
        shape = _WITH_POINT.fullmatch(digits)
        if not shape or (exponent and shape[1]):
            return math.nan
        return float(sign + digits.translate(_NO_GROUPS) + exponent)

    return read(digits), read(digits.translate(_SWAP_MARKS)), rest.strip()


def _tidy(unit: str) -> str:
    unit = unicodedata.normalize("NFKC", unit.translate(_SIGNS)).translate(_SIGNS)
    unit = " ".join(unit.split()).removesuffix(".")
    unit = re.sub(r"(?i)nautical[ _]", "nautical", unit)
    unit = re.sub(r"(?i)^(?:°|deg(?:rees?)?\.?)[ _/]?C(?:elsius)?$", "°C", unit)
    unit = re.sub(r"(?i)^per[ _/]?mil(?:le?)?$", "permille", unit)
    unit = re.sub(r"(?i) per | ?/ ?", "/", re.sub(r"\^|\*\*", "", unit))
    return re.sub(r"^\(([^()]+)\)(?=/)", r"\1", unit)


@cache
def _by_lower_case(kind: Kind) -> dict[str, list[str]]:
    spellings: dict[str, list[str]] = {}
    for spelling in (*kind.sizes, *kind.ambiguous):
        spellings.setdefault(spelling.lower(), []).append(spelling)
    return spellings


@lru_cache(maxsize=1024)
def _conversion(written: str, kind: Kind) -> tuple[float, float]:
    unit = _tidy(written)
    if not unit and kind.si:
        raise InputError(f"the {kind.name} has no unit. Give one, such as '{kind.example_unit}'")
    alike = _by_lower_case(kind).get(unit.lower(), [])
    if not alike:
        return _size_from_pint(unit, written, kind), 0.0
    meant = unit if unit in alike else alike[0]
    if meant in kind.ambiguous:
        raise InputError(f"the unit '{written}' is ambiguous here. Write {kind.ambiguous[meant]}")
    if any(letters == ("m", "M") for letters in zip(unit, meant, strict=False)):
        raise InputError(
            f"the unit '{written}' has a small m, which means milli. For mega, write '{meant}'"
        )
    return kind.sizes[meant], kind.offsets.get(meant, 0.0)


_TERM = re.compile(r"([/*·. ]?)([^\W\d]++)(-?[1-4])?")
_SAFE_WITH_PINT = re.compile(
    r"[kdcmμu]?m|[mμu]?s|k?g|(da|[hkMG])?(N|Pa|W|J|Hz)|kgf|lb[fs]?|kips?|[kp]si|m?bar|atm|mph"
    r"|ft|foot|feet|in|inch|yd|yard|hr?|hour|min|d|days?|tf?|[lL]|gram|mrad"
    r"|[a-z_]{5,}"
)


def _size_from_pint(unit: str, written: str, kind: Kind) -> float:
    terms = _TERM.findall(unit) if len(unit) <= 60 else []
    if (
        kind.si
        and not kind.offsets
        and "".join(map("".join, terms)) == unit
        and all(_SAFE_WITH_PINT.fullmatch(name) for _, name, _ in terms)
    ):
        size, base = _in_base_units(unit)
        si_size, si_base = _in_base_units(kind.si)
        if base == si_base and size > 0:
            return size / si_size
    raise InputError(
        f"{quote(written)} is not a unit of {kind.name} that icefe knows. "
        f"Write the {kind.name} like '{kind.example}'"
    )


def _in_base_units(unit: str) -> tuple[float, Any]:
    """Base units, unlike dimensions, tell an angle from a bare number."""
    import pint

    registry = _registry()
    try:
        product = registry.Unit("")
        for joint, name, power in _TERM.findall(unit):
            if len(name) >= 5 and not _is_spelt_out(name):
                return math.nan, None
            product *= registry.Unit(name) ** (int(power or 1) * (-1 if joint == "/" else 1))
        size, base = registry.get_root_units(product)
        return float(size), base
    except (pint.PintError, ValueError, TypeError, ArithmeticError):
        return math.nan, None


def _is_spelt_out(word: str) -> bool:
    """Not "nmiles" or "mtonne", which pint takes for nano and milli, nor its American ton."""
    return all(
        word.startswith(prefix) and (name not in ("ton", "mile") or "_" in word)
        for prefix, name, _ in _registry().parse_unit_name(word)
    )


@cache
def _registry() -> Any:
    import pint  # half a second, which a usual run does not pay

    return pint.UnitRegistry()
