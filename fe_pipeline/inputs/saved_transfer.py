"""The table that names a saved transfer function."""

from typing import Literal

from fe_pipeline.model import InputFile, Model


class SavedTransfer(Model):
    """A transfer function that was saved by another analysis."""

    type: Literal["transfer_function"] = "transfer_function"
    file: InputFile
