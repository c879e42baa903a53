from .hot_spot import HotSpot as HotSpot
from .hot_spot import hot_spot_stress as hot_spot_stress
from .hull_model import solve_hull as solve_hull
from .options import MeshOptions as MeshOptions
from .parent import GlobalModel as GlobalModel
