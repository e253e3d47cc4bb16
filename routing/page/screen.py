"""The server's side of a view. A `Screen` is one view at one link, for one visitor."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Hashable, Mapping
from contextlib import suppress
from typing import Any, ClassVar, TypeVar

from routing.page import towns
from routing.page.jobs import Job, Work
from routing.page.visits import Visit
from routing.support.errors import RoutingError, quoted
from routing.support.options import Option

T = TypeVar("T")
Asked = dict[str, Any]  # the JSON of a request

_UNITS = Option(label="Units", summary="", default="km", choices=("km", "miles"))
_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}


class Screen(ABC):
    """A subclass reads the rest of `query` and asks for its jobs on creation, which must be quick.

    A value that is not valid gives way to its default, with a sentence in `faults`.
    """

    # Names of methods that the page may call. Each takes the request, and gives JSON data or the text of a file.
    actions: ClassVar[tuple[str, ...]] = ()
    # Keys of the link that name places in the town, and so go when the town changes.
    place_keys: ClassVar[tuple[str, ...]] = ()

    def __init__(self, visit: Visit, query: Mapping[str, str]) -> None:
        self.visit = visit
        self.query = dict(query)
        self.faults: list[str] = []
        self.jobs: list[Job[Any]] = []
        self.town_name = self.query.get("town", towns.home_name())
        try:
            self.town = towns.load(self.town_name)
        except RoutingError as error:
            if self.town_name == towns.home_name():
                raise
            self.faults.append(str(error))
            self.town_name = towns.home_name()
            self.town = towns.load(self.town_name)
            self.query = {key: value for key, value in self.query.items() if key not in self.place_keys}
        self.miles = self.read("units", _UNITS) == "miles"

    @classmethod
    def catalog(cls) -> dict[str, Any]:
        """What the view offers at any link. It is sent once for each link, and not with every progress report."""
        return {}

    @abstractmethod
    def own_link(self) -> dict[str, str]:
        """The view's keys of the link, in their usual form."""

    @abstractmethod
    def describe(self, known: Collection[str]) -> dict[str, Any]:
        """All that the view draws. It is called several times a second while a job runs.

        Anything large goes under "parts", by a key that changes when it does, unless that key is `known` already.
        """

    @property
    def link(self) -> dict[str, str]:
        view = {"view": self.query["view"]} if "view" in self.query else {}
        units = {"units": "miles"} if self.miles else {}
        return {**view, "town": self.town_name, **self.own_link(), **units}

    def job(self, identity: Hashable, work: Work[T], *, seconds: float, is_paid: bool = False) -> Job[T]:
        """The job of this identity, in this view and town: one that the visit has kept, or a new one.

        It starts once the request has been answered, or at its button if it is paid for. `seconds` is a rough guess.
        """
        identity = type(self), towns.key(self.town), identity
        job = next((each for each in self.jobs if each.identity == identity), None)
        if not job:
            job = self.visit.kept_job(identity) or Job(
                self.visit, identity, work, seconds=seconds, is_paid=is_paid
            )
            self.jobs.append(job)
        return job

    def read(self, name: str, option: Option) -> Any:
        """The link's value for an option, or the option's default."""
        if name not in self.query:
            return option.default
        try:
            return _parse(name, option, self.query[name])
        except RoutingError as error:
            mend = str(error).rpartition("; ")[2]
            self.faults.append(
                f"The link's {name.replace('_', ' ')} {quoted(self.query[name])} is not valid, "
                f"so the default is used; {mend}"
            )
            return option.default


def describe_option(name: str, option: Option, summary: str | None = None) -> dict[str, Any]:
    """As `settingField` in static/controls.js takes it."""
    setting = {
        "name": name,
        "label": option.label,
        "summary": summary or option.summary,
        "default": option.default,
        "whenUnset": option.when_unset,
        "onlyOn": option.only_on,
    }
    if option.choices is not None:
        return {**setting, "choices": {choice: _choice_title(option, choice) for choice in option.choices}}
    if option.value_type is bool:
        return {**setting, "choices": {"true": "On", "false": "Off"}}
    if option.value_type is str:
        return setting
    return {
        **setting,
        "range": _form_range(option),
        "isWhole": option.value_type is int,
        "wanted": _wanted(option),
    }


def _choice_title(option: Option, choice: str) -> str:
    """Choices are bare names, names with titles, or names with the rows of a catalog."""
    if not isinstance(option.choices, dict):
        return choice.title()
    described = option.choices[choice]
    return described if isinstance(described, str) else described.title


def _form_range(option: Option) -> tuple[Any, Any]:
    limits = option.form_range or option.whole_range
    assert limits
    return limits


def _wanted(option: Option) -> str:
    """The numbers that the page takes for an option, in words."""
    least, most = (f"{limit:,}".removesuffix(".0") for limit in _form_range(option))
    return f"a {'whole ' * (option.value_type is int)}number from {least} to {most}"


def _parse(name: str, option: Option, text: str) -> Any:
    """The last clause of its error is the mend."""
    if option.value_type is str:
        return option.checked(name, text)
    if option.value_type is bool:
        if text.lower() in _BOOLEANS:
            return _BOOLEANS[text.lower()]
        raise RoutingError("give true or false.")
    least, most = _form_range(option)
    with suppress(ValueError):
        if least <= (value := option.value_type(text)) <= most:
            return value
    raise RoutingError(f"give {_wanted(option)}.")
