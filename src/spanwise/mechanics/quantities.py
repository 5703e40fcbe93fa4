"""Unit aliases for signatures, and the exact factors that design codes need."""

from typing import Annotated, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Flags: TypeAlias = NDArray[np.bool_]

# A number or an array. `| Any` lets a caller pass a float and still index the result of passing an array.
Quantity: TypeAlias = Floats | Any

Ratio = Annotated[Quantity, "1"]
Metres = Annotated[Quantity, "m"]
SquareMetres = Annotated[Quantity, "m²"]
Radians = Annotated[Quantity, "rad"]
Newtons = Annotated[Quantity, "N"]
NewtonsPerMetre = Annotated[Quantity, "N/m"]
NewtonsPerCubicMetre = Annotated[Quantity, "N/m³"]
NewtonSquareMetres = Annotated[Quantity, "N·m²"]
Pascals = Annotated[Quantity, "Pa"]
Celsius = Annotated[Quantity, "°C"]
Kelvins = Annotated[Quantity, "K"]
PerKelvin = Annotated[Quantity, "1/K"]
KilogramsPerMetre = Annotated[Quantity, "kg/m"]
MetresPerSecond = Annotated[Quantity, "m/s"]
Hertz = Annotated[Quantity, "Hz"]
WattsPerMetre = Annotated[Quantity, "W/m"]
Seconds = Annotated[Quantity, "s"]
Years = Annotated[Quantity, "year"]

GRAVITY = 9.80665
INCH = 0.0254
FOOT = 0.3048
POUND = 0.45359237
POUND_FORCE = POUND * GRAVITY
PSF = POUND_FORCE / FOOT**2
KSI = 1000 * POUND_FORCE / INCH**2
MPH = 0.44704
SECONDS_PER_YEAR = 31_557_600.0


def from_fahrenheit(degrees: Quantity) -> Celsius:
    return (degrees - 32) / 1.8
