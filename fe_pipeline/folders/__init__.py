"""Output folders: one run at a time writes to each, and nothing of the user's in it is lost."""

from fe_pipeline.folders.claiming import check_output_folder, claimed
from fe_pipeline.folders.listing import FORMAT, LISTING, PARTIAL, RESULTS
from fe_pipeline.folders.writing import Delivery, delivering

__all__ = ["FORMAT", "LISTING", "PARTIAL", "RESULTS", "Delivery", "check_output_folder", "claimed", "delivering"]
