"""Hulls, specimens and cracks, as plain descriptions. Lengths are in mm."""

from fe_pipeline.geometry.bodies import (
    BendSpecimen,
    CompactTension,
    Cylinder,
    FlatPlate,
    Hole,
    PanelStiffeners,
    StiffenedPanel,
    WeldedJoint,
)
from fe_pipeline.geometry.bulk_carrier import BulkCarrier
from fe_pipeline.geometry.container_ship import ContainerShip
from fe_pipeline.geometry.crack_series import (
    DirectedCracks,
    EdgeCracks,
    EmbeddedCracks,
    HatchCornerCracks,
    ThroughCracks,
    WeldToeCracks,
)
from fe_pipeline.geometry.cracks import (
    CornerCrack,
    DoubleEdgeCrack,
    EdgeCrack,
    EmbeddedCrack,
    HoleCrack,
    PathCrack,
    SurfaceCrack,
    ThroughCrack,
)
from fe_pipeline.geometry.girder_stress import GirderStress
from fe_pipeline.geometry.hull import Coaming, GirderSection, Hatch, Hull, Transverse
from fe_pipeline.geometry.location import Location
from fe_pipeline.geometry.panel import Panel
from fe_pipeline.geometry.profiles import Profile
from fe_pipeline.geometry.section import Longitudinals, Plate
from fe_pipeline.geometry.structure import Structure

__all__ = [
    "BendSpecimen",
    "BulkCarrier",
    "Coaming",
    "CompactTension",
    "ContainerShip",
    "CornerCrack",
    "Cylinder",
    "DirectedCracks",
    "DoubleEdgeCrack",
    "EdgeCrack",
    "EdgeCracks",
    "EmbeddedCrack",
    "EmbeddedCracks",
    "FlatPlate",
    "GirderSection",
    "GirderStress",
    "Hatch",
    "HatchCornerCracks",
    "Hole",
    "HoleCrack",
    "Hull",
    "Location",
    "Longitudinals",
    "Panel",
    "PanelStiffeners",
    "PathCrack",
    "Plate",
    "Profile",
    "StiffenedPanel",
    "Structure",
    "SurfaceCrack",
    "ThroughCrack",
    "ThroughCracks",
    "Transverse",
    "WeldToeCracks",
    "WeldedJoint",
]
