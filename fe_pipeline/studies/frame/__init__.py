"""The kind `frame`: the fatigue life of the lower toe of a bulk carrier's side frame, after Cheater (2000)."""

from fe_pipeline.loads.heave_slice import Heave
from fe_pipeline.structures.frame_toe import ToeLife, ToeStudy
from fe_pipeline.structures.side_frame import FrameModel, Toes, end_fixity
from fe_pipeline.studies.frame.case import FrameCase
from fe_pipeline.studies.frame.result import FrameResult
from fe_pipeline.studies.frame.trends import Trends

__all__ = ["FrameCase", "FrameModel", "FrameResult", "Heave", "ToeLife", "ToeStudy", "Toes", "Trends", "end_fixity"]
