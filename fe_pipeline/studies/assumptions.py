"""What the results of each kind rest on, in the words of a report."""

from fe_pipeline.failure import Assessment
from fe_pipeline.failure.curves import TITLES

_ELASTIC_K = (
    "K is linear elastic, for an isotropic material and small displacements. A crack's faces do not make contact."
)
_LINEAR_SEAS = (
    "Wave loads are linear in the wave height, so sagging and hogging amplitudes are equal. There is no slamming, "
    "whipping or springing."
)
_MINER = "Fatigue damage adds linearly, by the Palmgren-Miner rule."
_AS_GIVEN = "Scantlings are as given: nothing is deducted for corrosion."

OF_KIND: dict[str, tuple[str, ...]] = {
    "sif": (
        _ELASTIC_K,
        "The error is an estimate, from the mesh and from the gap between displacement correlation and the "
        "interaction integral. It says nothing of how well the specimen stands for a real structure.",
        "K is not compared with a toughness here, so this report does not say whether the crack is safe.",
    ),
    "vessel": (
        "Everything up to K is linear elastic, so unit loads add. A crack's faces do not make contact, and nothing "
        "buckles.",
        "A crack keeps its size: it does not grow by fatigue or by stable tearing in the period assessed.",
        "A crack fails if any one load cycle, in either sign, takes it outside the assessment curve. Only the loads "
        "are random: each probability is for one toughness, one residual stress and a known crack size.",
        "Each loading condition is assessed as if the whole period were spent in it, and the same structure stands "
        "for each segment of the ship.",
    ),
    "flaw": (
        _ELASTIC_K,
        "Each crack is of known size, under a known load. It does not grow by fatigue or by stable tearing.",
        "The safety margin multiplies the primary load alone, and not any steady load or residual stress. The critical "
        "size is that of a crack of the same shape.",
    ),
    "loads": (
        _LINEAR_SEAS,
        "Each sea state is stationary and Gaussian, so its amplitudes follow Rayleigh's distribution. The long term is "
        "their weighted sum over sea states, headings and speeds.",
        "Cycles are independent of each other, in the chance of an exceedance in a voyage, a year or a life.",
        "Amplitudes are of the wave load alone; still water is listed apart.",
    ),
    "fatigue": (
        _MINER,
        "The stresses are elastic ones, and must be of the type for which the resistance was measured: nominal, "
        "hot-spot or notch.",
        "No crack is present at the start. No safety factor is applied, but for any in the curve and in the allowed "
        "damage.",
    ),
    "growth": (
        "K is linear elastic, and the crack grows straight unless its path is free.",
        "Cycles count in no order: there is no retardation after an overload. In a seaway the crack meets the "
        "long-term average, and a stormy voyage grows it more.",
        "Every tip of a through crack advances as its worst point does.",
    ),
    "model": (
        "The analysis is linear and static: elastic material, small displacements, no contact and no buckling.",
        "A deck is solved in its own consistent units, and a gmsh or VTK mesh in N and mm. Results are in global axes.",
        "Stresses are at the centres of the elements, so a peak depends on the mesh. They are not compared with an "
        "allowable stress.",
    ),
    "girder": (
        "The girder is linear elastic, and spans from bulkhead to bulkhead with no floors. The hull-girder loads of "
        "its middle hold all along it.",
        "Pressures act along the web's edges, so the bottoms have no plate bending. Nominal stresses in the web's four "
        "corners depend on the mesh.",
        f"{_LINEAR_SEAS} Loads are added with their phases.",
        _MINER,
        _AS_GIVEN,
    ),
    "frame": (
        "The model is for comparing frames, not for approving one: life goes as a high power of stress, and the share "
        "of the bottom's end moment that reaches the frame is uncertain.",
        "The frame is of linear elastic beams, pinned at both heels, with springs for the welds along the toes, after "
        "Cheater (2000). Its scantlings follow Lloyd's Register's rules of 1999, unless given.",
        "One frame space heaves in linear waves. There is no pitch, roll, speed, diffracted pressure or cargo "
        "pressure, and the side is never dry.",
        _MINER,
    ),
    "barge": (
        "The port half of a few frame spaces is loaded on both ends by the shear flow and bending stress of beam "
        "theory. Strains and displacements are small, so nothing buckles.",
        "The load cycle is constant, its first loop stands for every later one, and there is no fabrication stress.",
        "A life is the number of cycles to start a crack in plain steel. A weld needs an S-N curve.",
        "The critical corner is singular, so the life depends on the size of the cells there.",
    ),
}
OF_CRACKS_IN_MODEL = (
    f"{_ELASTIC_K} A negative K_I means that the load case closes the crack, and counts only in a sum that opens it.",
    "Each crack is solved alone, in submodels whose forces are fed back to the model. Its results are in N and mm.",
    "K is not compared with a toughness here, so this report does not say whether a crack is safe.",
)
SEA_LOADS = f"{_LINEAR_SEAS} Loads are added with their phases."

_INTERACTIONS = {"none": "no allowance for plasticity", "rho": "the correction ρ", "V": "the factor V"}
_CONSTRAINTS = {"plane_stress": "in plane stress", "plane_strain": "in plane strain", "bs7910": "as in BS 7910"}
_WELD_METAL = (
    "The lesser strength and the lesser toughness of plate and weld metal count, with no credit for a stronger weld. A "
    "residual stress that is a share of yield is of the lesser, as for a flaw that runs along the weld."
)


def of_scantlings(is_corroded: bool) -> str:
    """For a hull that `is_corroded`, or is not."""
    return (
        "Corrosion has thinned the steel evenly, as the inputs say; there are no pits or grooves."
        if is_corroded
        else _AS_GIVEN
    )


def of_assessment(assessment: Assessment) -> list[str]:
    relief = "is not relieved" if assessment.relief == "none" else "is relieved as the primary load rises"
    return [
        f"The assessment curve is {TITLES[assessment.curve]}. {assessment.partial_factors}",
        *[_WELD_METAL] * bool(assessment.weld_metal),
        f"Residual stress adds to Kr with {_INTERACTIONS[assessment.interaction]}, and {relief}.",
        f"Toughness is converted between CTOD, J and K {_CONSTRAINTS[assessment.constraint]}.",
    ]
