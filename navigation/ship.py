"""A ship: her size, speed-loss model, fuel table and limits."""

from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, model_validator
from scipy.interpolate import PchipInterpolator

from keel.arrays import Floats
from navigation.hull import BOWDITCH, LIU, NO_LOSS, Hull
from navigation.speed_loss import LIU_SIZE_FACTOR

Positive = Annotated[float, Field(gt=0, allow_inf_nan=False, strict=True)]
_RATE_STEPS = 2000


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class FuelTable(Section):
    """Main-engine fuel at calm-water speeds. Its ends are the ship's speed range."""

    speed_kn: tuple[Annotated[Positive, Field(ge=0.5, le=60)], ...] = Field(min_length=2)
    tonnes_per_hour: tuple[Positive, ...]

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if len(self.speed_kn) != len(self.tonnes_per_hour):
            raise ValueError(
                f"speed_kn has {len(self.speed_kn)} values and tonnes_per_hour has "
                f"{len(self.tonnes_per_hour)}. Give one rate for each speed"
            )
        for name in ("speed_kn", "tonnes_per_hour"):
            for low, high in pairwise(getattr(self, name)):
                if high <= low:
                    raise ValueError(
                        f"{name} is out of order: {high:g} follows {low:g}. "
                        "List the table from slowest to fastest"
                    )
        return self

    def rate(self, speed_kn: Floats) -> Floats:
        """Tonnes an hour. Below the table, as in a canal, the cube law continues it."""
        slowest = self.speed_kn[0]
        curve = PchipInterpolator(self.speed_kn, self.tonnes_per_hour)
        return np.asarray(
            curve(np.maximum(speed_kn, slowest)) * np.minimum(speed_kn / slowest, 1) ** 3
        )


class Limits(Section):
    """Weather above either of these is a warning area."""

    wave_height_m: Positive = 4.6
    wind_speed_ms: Positive = 21.0


class Ship(Section):
    """A ship as her file describes her."""

    name: str = "unnamed ship"
    type: str | None = None
    illustrative: bool = False
    length_m: Positive | None = None
    beam_m: Positive | None = None
    draught_m: Positive | None = None
    displacement_t: Positive | None = None
    block_coefficient: Annotated[Positive, Field(le=1)] | None = None
    roll_period_s: Positive | None = None
    speed_loss: Literal["liu", "bowditch", "none"]
    fuel: FuelTable
    limits: Limits = Limits()

    @model_validator(mode="after")
    def _check_model(self) -> Self:
        if self.speed_loss == "liu":
            if self.displacement_t is None:
                raise ValueError('speed_loss "liu" needs displacement_t. Add it')
            factor = 1 - LIU_SIZE_FACTOR * self.displacement_t * self.fastest_kn
            if factor < 0.5:
                raise ValueError(
                    f'speed_loss "liu" does not hold for {self.displacement_t:g} t at '
                    f"{self.fastest_kn:g} kn: its size factor is {factor:.2f}, under 0.5. "
                    'Use "bowditch"'
                )
        return self

    @property
    def slowest_kn(self) -> float:
        return self.fuel.speed_kn[0]

    @property
    def fastest_kn(self) -> float:
        return self.fuel.speed_kn[-1]

    def hull(self) -> Hull:
        """The ship for the sailing kernel."""
        return Hull(
            loss_model={"none": NO_LOSS, "liu": LIU, "bowditch": BOWDITCH}[self.speed_loss],
            loss_terms=np.array([self.displacement_t or 0.0]),
            fuel_rates=self.fuel.rate(np.linspace(0, self.fastest_kn, _RATE_STEPS + 1)),
            rates_per_kn=_RATE_STEPS / self.fastest_kn,
            wave_limit_m=self.limits.wave_height_m,
            wind_limit_ms=self.limits.wind_speed_ms,
            length_m=self.length_m or 0.0,
            roll_period_s=self.roll_period_s or 0.0,
            roll_tolerance=0.1,
            danger_wave_m=3.0,
            avoids_dangers=False,
        )
