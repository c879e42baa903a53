"""Handbook solutions for K and reference stress. Outside its range of validity each raises `OutOfRange`."""

from fe_pipeline.sif.handbook.catalogue import AnyDetail
from fe_pipeline.sif.handbook.detail import Detail
from fe_pipeline.sif.handbook.elliptical import (
    buried_crack,
    corner_crack,
    elliptical_crack,
    elliptical_crack_shear,
    penny_crack,
    surface_crack,
)
from fe_pipeline.sif.handbook.longitudinal import bulb_flat_equivalent, cracked_longitudinal
from fe_pipeline.sif.handbook.part_through_details import CornerCrackedPlate, EmbeddedCrackedPlate, SurfaceCrackedPlate
from fe_pipeline.sif.handbook.plane import (
    bend_specimen,
    centre_crack,
    compact_tension,
    double_edge_crack,
    edge_crack,
    edge_crack_bending,
    hole_crack,
    inclined_crack,
)
from fe_pipeline.sif.handbook.reference_stress import (
    bend_reference_stress,
    compact_reference_stress,
    cylinder_reference_stress,
    embedded_reference_stress,
    pinned_edge_reference_stress,
    surface_reference_stress,
    through_reference_stress,
)
from fe_pipeline.sif.handbook.shells import bulging_factor, cylinder_crack, plate_bending
from fe_pipeline.sif.handbook.stringers import between_stringers, broken_stringer
from fe_pipeline.sif.handbook.through_details import (
    CentreCrackedPanel,
    CrackedCylinder,
    CrackedHole,
    CrackedLongitudinal,
    DoubleEdgeCrackedPlate,
    EdgeCrackedPlate,
    InfinitePlate,
    StiffenedSheet,
)
from fe_pipeline.sif.handbook.validity import OutOfRange
from fe_pipeline.sif.handbook.weight_functions import (
    StressProfile,
    centre_crack_profile,
    edge_crack_profile,
    surface_crack_profile,
)
from fe_pipeline.sif.handbook.weld_features import Misalignment, ResidualShape
from fe_pipeline.sif.handbook.welds import attachment_concentration, weld_toe_magnification

__all__ = [
    "AnyDetail",
    "CentreCrackedPanel",
    "CornerCrackedPlate",
    "CrackedCylinder",
    "CrackedHole",
    "CrackedLongitudinal",
    "Detail",
    "DoubleEdgeCrackedPlate",
    "EdgeCrackedPlate",
    "EmbeddedCrackedPlate",
    "InfinitePlate",
    "Misalignment",
    "OutOfRange",
    "ResidualShape",
    "StiffenedSheet",
    "StressProfile",
    "SurfaceCrackedPlate",
    "attachment_concentration",
    "bend_reference_stress",
    "bend_specimen",
    "between_stringers",
    "broken_stringer",
    "bulb_flat_equivalent",
    "bulging_factor",
    "buried_crack",
    "centre_crack",
    "centre_crack_profile",
    "compact_reference_stress",
    "compact_tension",
    "corner_crack",
    "cracked_longitudinal",
    "cylinder_crack",
    "cylinder_reference_stress",
    "double_edge_crack",
    "edge_crack",
    "edge_crack_bending",
    "edge_crack_profile",
    "elliptical_crack",
    "elliptical_crack_shear",
    "embedded_reference_stress",
    "hole_crack",
    "inclined_crack",
    "penny_crack",
    "pinned_edge_reference_stress",
    "plate_bending",
    "surface_crack",
    "surface_crack_profile",
    "surface_reference_stress",
    "through_reference_stress",
    "weld_toe_magnification",
]
