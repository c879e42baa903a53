"""Sea loads: rules, waves, responses and their long-term statistics."""

from fe_pipeline.loads.climate import Choice, Climate
from fe_pipeline.loads.closed_form import ClosedFormResponses
from fe_pipeline.loads.envelope import Envelope, peak_envelope, phase_envelope
from fe_pipeline.loads.exceedance import Exceedance, cycle_probability, lifetime_probability
from fe_pipeline.loads.loading import Loading
from fe_pipeline.loads.long_term import LongTerm
from fe_pipeline.loads.rao import RaoCurve, Responses, TabulatedResponses
from fe_pipeline.loads.response import SeaResponse
from fe_pipeline.loads.rule_waves import RuleWaves
from fe_pipeline.loads.rules import (
    Dnv1988,
    Dnv2015,
    IacsS11,
    IacsS11A,
    RuleLoads,
    TurkishLloyd2013,
    critical_wave_height,
)
from fe_pipeline.loads.sea_loading import MixedLoading, SeaLoading
from fe_pipeline.loads.ship import Ship
from fe_pipeline.loads.spectra import encounter_frequency, period_ratio, wave_spectrum
from fe_pipeline.loads.still_water import StillWaterLoad, WeightCurves
from fe_pipeline.loads.table_loading import TableLoading
from fe_pipeline.loads.weibull import TwoSegmentWeibull, Weibull
from fe_pipeline.loads.whipping import Whipping

__all__ = [
    "Choice",
    "Climate",
    "ClosedFormResponses",
    "Dnv1988",
    "Dnv2015",
    "Envelope",
    "Exceedance",
    "IacsS11",
    "IacsS11A",
    "Loading",
    "LongTerm",
    "MixedLoading",
    "RaoCurve",
    "Responses",
    "RuleLoads",
    "RuleWaves",
    "SeaLoading",
    "SeaResponse",
    "Ship",
    "StillWaterLoad",
    "TableLoading",
    "TabulatedResponses",
    "TurkishLloyd2013",
    "TwoSegmentWeibull",
    "Weibull",
    "WeightCurves",
    "Whipping",
    "critical_wave_height",
    "cycle_probability",
    "encounter_frequency",
    "lifetime_probability",
    "peak_envelope",
    "period_ratio",
    "phase_envelope",
    "wave_spectrum",
]
