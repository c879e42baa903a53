"""What every kind of case and result has in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from importlib.metadata import version
from pathlib import Path
from typing import Any, ClassVar, Generic, Literal, Self, TypeVar

from fe_pipeline.errors import AnalysisError, InputError, Omission, collecting_warnings, ranked, suggest, warn
from fe_pipeline.folders import FORMAT, RESULTS, Delivery, delivering
from fe_pipeline.model import Model
from fe_pipeline.plotting import save_pictures
from fe_pipeline.readings import Reading, collecting_readings
from fe_pipeline.reads import Checksums, recording_reads
from fe_pipeline.rehearsal import rehearse
from fe_pipeline.report import Chapter, Figure, Table, readings
from fe_pipeline.report.inputs import input_files, input_tables
from fe_pipeline.report.page import Page
from fe_pipeline.report.provenance import case_file, checksums, software
from fe_pipeline.slips import warn_of_slips
from fe_pipeline.storage import write_csv, write_json
from fe_pipeline.verdict import Answer, Changes, Default, LoadAccount, Trial, TurningPoint, Verdict
from fe_pipeline.verdict.defaults import trial_table, try_defaults
from fe_pipeline.verdict.turning import turning_plot, turning_table


@dataclass(frozen=True, kw_only=True)
class Result(ABC):
    """The outcome of a case. A kind gives its fields, tables, summary, pictures and chapters; `save` writes them.

    `unfinished` says why the analysis stopped part-way, if it did. `title` heads the report. `files_read` has the
    SHA-256 of each input file as the run read it, and `readings` say how it understood the tables among them.
    `trials` are the answers with usual values for absent keys.
    """

    kind: ClassVar[str]
    title: ClassVar[str] = "Analysis"
    warnings: tuple[str, ...] = ()
    inputs: Mapping[str, Any] = field(default_factory=dict, repr=False)
    case: Model | None = field(default=None, repr=False, compare=False)
    unfinished: str | None = None
    files_read: Checksums = field(default_factory=dict, repr=False, compare=False)
    readings: tuple[Reading, ...] = field(default=(), repr=False, compare=False)
    trials: tuple[Trial, ...] = field(default=(), repr=False)

    @abstractmethod
    def fields(self) -> dict[str, Any]:
        """This kind's part of `results.json`, in bare units."""

    @abstractmethod
    def summary(self) -> Sequence[str | Table]:
        """The answer first, then the few figures behind it."""

    def tables(self) -> Mapping[str, Sequence[Mapping[str, Any]]]:
        """CSV tables by file stem, with the units in their keys."""
        return {}

    def pictures(self) -> Mapping[str, Callable[[], Any]]:
        """By file stem, a function that makes a Matplotlib figure or a `plotting.Scene`."""
        return {}

    def meets_criterion(self) -> bool | None:
        """Whether what was assessed meets the case's criterion; None if there is none. The `verdict` says more."""
        return None

    def has_criterion(self) -> bool:
        """Whether the case sets one, even if it could not be applied."""
        return self.meets_criterion() is not None

    def headline(self) -> str:
        """The answer that the verdict quotes: by default, the first line of the summary."""
        return next((each for each in self.summary()[:1] if isinstance(each, str)), "")

    def provisos(self) -> Sequence[str]:
        """The sentences that limit a pass."""
        return ()

    def load_account(self) -> LoadAccount | None:
        """Each load's steady and cyclic part, its source and its share of the answer."""
        return None

    def _defaults(self) -> Sequence[Default]:
        """The absent keys that stand for a favourable value. A kind that has any gives `_answer` too."""
        return ()

    def _answer(self, changes: Changes) -> Answer:
        """That of the case with some keys changed, on the structure that is already solved."""
        raise NotImplementedError

    def _turning_points(self, met: bool) -> Iterable[TurningPoint]:
        """Of a criterion that is `met` or missed. A kind that has any adds `_verdict_pictures` to its own."""
        return ()

    @cached_property
    def verdict(self) -> Verdict:
        """Its `status` is "passes", "fails", "undecided" or "none", and its `text` says why."""
        with collecting_warnings():
            answer, met = self.headline(), self.meets_criterion()
        left_out = [f"the analysis is unfinished: {self.unfinished}"] if self.unfinished else []
        left_out += [str(each) for each in self.warnings if isinstance(each, Omission)]
        if self.case is None and met:
            left_out.append("the result has no record of what it left out, as it did not come from run(); use that")
        provisos = list(self.provisos())
        if self.trials and met and not self.trials[0].decides:
            unstated = ", ".join(each.what for each in self.trials[0].defaults)
            provisos.append(f"That holds with the usual value of what is not stated: {unstated}.")
        return Verdict.of(
            answer,
            has_criterion=self.has_criterion(),
            met=None if met is None else bool(met),
            left_out=left_out,
            provisos=provisos,
        )

    @cached_property
    def turning_points(self) -> tuple[TurningPoint, ...]:
        """The value of each main input at which the criterion turns, the nearest first. It is found on first use."""
        if (met := self.meets_criterion()) is None:
            return ()
        with collecting_warnings():  # They would be of cases that were not given.
            return tuple(sorted(self._turning_points(bool(met)), key=lambda each: each.distance))

    def overview(self) -> list[str | Table]:
        """What the terminal shows and the report opens with: the verdict, the summary, and what would change it."""
        text = self.verdict.text
        found = [text, *(each for each in self.summary() if not (isinstance(each, str) and each in text))]
        found += [trial_table(self.trials)] if any(each.moves for each in self.trials) else []
        return found + ([turning_table(self.turning_points)] if self.turning_points else [])

    def _verdict_pictures(self) -> dict[str, Callable[[], Any]]:
        return {"turning_points": lambda: turning_plot(self.turning_points)} if self.turning_points else {}

    def assumptions(self) -> Sequence[str]:
        """What this result rests on, for its report."""
        return ()

    def chapters(self) -> Sequence[Chapter]:
        """The body of its report, with a caption for each of `pictures()`."""
        return ()

    def save_data(self, folder: Path) -> None:  # noqa: B027
        """Write any further data files, such as meshes."""

    def plot(self, name: str | None = None) -> Any:
        """One of `pictures()`, the first unless named. It has `show()` and `savefig(path)`, and shows in a notebook."""
        pictures = self.pictures()
        if not pictures:
            raise InputError("this result has nothing to draw; read its summary() or tables()")
        if name is not None and name not in pictures:
            raise InputError(f"there is no picture {name!r}; {suggest(name, pictures)}")
        return pictures[name or next(iter(pictures))]()

    def save(self, folder: Path | str, *, pictures: bool = True) -> tuple[str, ...]:
        """Write the numbers, the report, and then the pictures, whose failure loses nothing. Returns all warnings.

        A whole result in `folder` gives way only to another whole one; until then this one is in `folder/partial`.
        """
        return self.deliver(Path(folder), pictures=pictures)[1]

    def deliver(self, folder: Path, *, pictures: bool = True) -> tuple[Path, tuple[str, ...]]:
        """As `save`, and returns first the folder in which the result now stands."""
        inputs = [*self.files_read, *(input_files(self.case) if self.case else ())]
        with delivering(folder, whole=self.unfinished is None, inputs=inputs) as delivery:
            warnings = self._write(delivery, pictures)
        return delivery.place, (*warnings, *delivery.notes)

    def _write(self, delivery: Delivery, pictures: bool) -> tuple[str, ...]:
        with delivery.stage() as scratch:
            self._write_results(scratch, self.warnings)
            for name, rows in self.tables().items():
                write_csv(scratch / f"{name}.csv", rows)
            self.save_data(scratch)
        with collecting_warnings():  # The report only goes over what the run has already warned of.
            page, drawings, name = self._page(), self.pictures(), delivery.folder.resolve().name
        drawings = {**drawings, **readings.pictures(self.readings)}
        with delivery.stage() as scratch:
            page.write(scratch, dict.fromkeys(drawings), name)
        if not (pictures and drawings):
            return self.warnings
        with delivery.stage() as scratch, collecting_warnings() as left_out:
            save_pictures(drawings, scratch)
            warnings = ranked([*self.warnings, *left_out])
            drawn = {path.stem: path for path in scratch.glob("*.png")}
            replace(page, warnings=warnings).write(scratch, dict.fromkeys(drawings) | drawn, name)
            if warnings != self.warnings:
                self._write_results(scratch, warnings)
        return warnings

    def warned(
        self, earlier: Sequence[str], files_read: Checksums | None = None, tables: Sequence[Reading] = ()
    ) -> Self:
        """With the warnings that were given, and the files and tables that were read, before the run."""
        files = {**(files_read or {}), **self.files_read}
        warnings = ranked([*earlier, *self.warnings])
        understood = tuple(dict.fromkeys([*tables, *self.readings]))
        return replace(self, warnings=warnings, files_read=files, readings=understood)

    def head(self, warnings: Sequence[str]) -> dict[str, Any]:
        """The part of `results.json` that every kind has, with these `warnings`."""
        head = {"format": FORMAT, "kind": self.kind, "version": version("fe-pipeline"), "warnings": warnings}
        head["verdict"] = vars(self.verdict) | {"defaults": [each.row() for each in self.trials]}
        with collecting_warnings():
            account = self.load_account()
        head |= {"load_account": account.rows()} if account else {}
        return head | ({"unfinished": self.unfinished} if self.unfinished else {})

    def _write_results(self, folder: Path, warnings: Sequence[str]) -> None:
        turning = {"turning_points": [each.row() for each in self.turning_points]} if self.turning_points else {}
        write_json(folder / RESULTS, self.head(warnings) | turning | self.fields() | {"inputs": self.inputs})

    def _verdict_page(self) -> Page:
        return Page(
            title=self.title,
            unfinished=self.unfinished,
            status=self.verdict.status,
            summary=self.overview(),
            warnings=self.warnings,
        )

    def _page(self) -> Page:
        account = self.load_account()
        caption = "Each input is changed alone. Those that need the least change are first."
        chapters = [
            Chapter("What would change the answer", [Figure("turning_points", caption)]),
            Chapter("The loads", [account.table(), account.basis] if account else []),
            *self.chapters(),
            readings.chapter(self.readings),
        ]
        body: dict[str, Any] = {"assumptions": self.assumptions(), "chapters": chapters, "software": software()}
        return replace(self._verdict_page(), **body, **(self._record(self.case) if self.case else {}))

    def _record(self, case: Model) -> dict[str, Any]:
        """The parts of the page that come from the case."""
        files = input_files(case)
        read = checksums(files, self.files_read)
        return {"inputs": input_tables(case), "files": read, "case_file": case_file(case, files)}

    def _repr_html_(self) -> str:
        return self._verdict_page().fragment()


R = TypeVar("R", bound=Result)


class Case(Model, Generic[R]):
    """A whole study. A kind gives `analyse`; users call `run`."""

    format: Literal[1] = 1

    @abstractmethod
    def analyse(self) -> R:
        """Compute the result. Raise `Unfinished` to keep what was done before a failure."""

    def checks(self) -> Sequence[Callable[[], object]]:
        """Calls that solve nothing and may each raise `InputError`, so that `check` can name several errors at once."""
        return ()

    def rehearse(self, *, brief: bool = False) -> None:
        """Raise what `run` would before its first solve or, if `brief`, before it meshes."""
        rehearse(self.analyse, brief=brief)

    def run(self) -> R:
        """Compute the result, which records the warnings given and the inputs."""
        return self._recorded(self.analyse)

    def _recorded(self, analyse: Callable[[], R]) -> R:
        with collecting_warnings() as found, recording_reads() as read, collecting_readings() as tables:
            warn_of_slips(self)
            try:
                result: R = self._stamped(analyse(), found, read, tables)
            except Unfinished as error:
                error.result = self._stamped(error.result, found, read, tables)
                raise
        for message in result.warnings:
            warn(message)
        return result

    def _stamped(self, result: Any, warnings: Sequence[str], read: Checksums, tables: Sequence[Reading]) -> Any:
        """`warnings` is the list that is filling, so it gains those of the trials."""
        inputs = self.model_dump(by_alias=True, exclude_none=True)
        result = replace(result, inputs=inputs, case=self, files_read=read, readings=tuple(tables))
        with collecting_warnings():
            defaults = result._defaults()
        trials = try_defaults(defaults, result._answer)
        return replace(result, trials=trials, warnings=ranked(warnings))


class Unfinished(AnalysisError):
    """An analysis that failed part-way; `result` holds what it finished."""

    def __init__(self, message: str, result: Result) -> None:
        super().__init__(message)
        self.result = replace(result, unfinished=message)
