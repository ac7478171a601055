"""From R's configuration, by position, to settings, by label."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from baranov import messages as msg
from baranov.data.fleet import Fleet, FleetKind
from baranov.data.stock import Stock
from baranov.errors import InputError
from baranov.io.text.files import Location, Log
from baranov.models.sam import cfg_codes as codes
from baranov.models.sam.cfg_file import Conf, Entry, read_conf
from baranov.models.sam.cfg_versions import require_known_model
from baranov.models.sam.defaults import ages_of, applicable, default_ages, resolved
from baranov.models.sam.groups import Block, groups_from_keys
from baranov.models.sam.inputs import Estimable
from baranov.models.sam.settings import FleetSettings, Recruitment, SamSettings

Meaning = TypeVar("Meaning")
_HARMLESS = {"plus_group", "weights_are_variances", "correlation", "likelihood", "biomass"}
"""R asks for these for every fleet, so a value where one does not apply says nothing."""


def read_cfg(path: Location, stock: Stock, log: Log | None = None) -> SamSettings:
    """The settings in a ``model.cfg``. Keys that an old file lacks keep R's defaults."""
    return settings_from_conf(read_conf(path, log), stock, log)


def settings_from_conf(conf: Conf, stock: Stock, log: Log | None = None) -> SamSettings:
    """The settings in R's configuration list. ``log`` is told of entries that R ignores too."""
    log = log or Log()
    require_known_model(conf, log)
    reader = _Reader(conf, stock, log)
    settings = SamSettings.parse(reader.stock_wide() | {"fleets": reader.fleets()}, conf.file)
    try:
        return resolved(settings, stock)
    except InputError as error:
        raise InputError(error.cause, conf.file) from None


class _Reader:
    def __init__(self, conf: Conf, stock: Stock, log: Log) -> None:
        self.conf, self.stock, self.log = conf, stock, log
        usual = default_ages(stock)
        first = (self.integers("minAge", 1) or usual)[0]
        self.ages = range(first, (self.integers("maxAge", 1) or usual)[-1] + 1)
        if not 1 < len(self.ages) <= 1000:
            raise conf.error("maxAge", "cfg-max-age")

    def entries(self, key: str, *sizes: int) -> list[Entry]:
        found = [entry for row in self.conf.blocks.get(key, ()) for entry in row]
        if key in self.conf.blocks and sizes and len(found) not in sizes:
            raise self.conf.error(key, "cfg-count", count=len(found), needed=sizes[0])
        return found

    def numbers(self, key: str, *sizes: int) -> list[float]:
        found = self.entries(key, *sizes)
        for entry in found:
            if entry is None or isinstance(entry, str):
                raise self.conf.error(key, "not-a-number", text=entry or "NA")
        return [float(entry or 0) for entry in found]

    def integers(self, key: str, *sizes: int) -> list[int]:
        return [self._whole(key, number) for number in self.numbers(key, *sizes)]

    def matrix(self, key: str, rows: int, columns: int) -> list[list[int]]:
        """Keys, with NA as -1."""
        found = self.conf.blocks[key]
        if rows == 1:
            found = [self.entries(key, columns)]
        if len(widths := {len(row) for row in found}) == 1 and min(widths) > columns:
            self.log.notice(msg.note("cfg-surplus-columns", key=key), self.conf.file)
            found = [row[:columns] for row in found]
        if len(found) != rows or any(len(row) != columns for row in found):
            shown = msg.listed(map(str, sorted(widths)), " or ") or "0"
            shape = {"found_rows": len(found), "found_columns": shown}
            raise self.conf.error(key, "cfg-shape", **shape, rows=rows, columns=columns)
        return [[-1 if e is None else self._whole(key, e) for e in row] for row in found]

    def coded(self, key: str, entry: Entry, meanings: Mapping[Any, Meaning]) -> Meaning:
        if entry not in meanings:
            shown = f"{entry:g}" if isinstance(entry, float) else entry or "NA"
            known = ", ".join(map(str, meanings))
            raise self.conf.error(key, "cfg-option", option=shown, known=known)
        return meanings[entry]

    def _whole(self, key: str, entry: float | str) -> int:
        if isinstance(entry, str) or not float(entry).is_integer():
            raise self.conf.error(key, "cfg-not-whole", entry=entry)
        return int(entry)

    def stock_wide(self) -> dict[str, Any]:
        out: dict[str, Any] = {"ages": (self.ages[0], self.ages[-1])}
        for key, names, meanings in [
            ("stockRecruitmentModelCode", ["recruitment"], codes.RECRUITMENT),
            ("logNMeanAssumption", ["recruitment_centre", "survival_centre"], codes.CENTRE),
            ("initState", ["initial_state"], codes.FLAG),
        ]:
            for name, entry in zip(names, self.entries(key, len(names)), strict=False):
                out[name] = self.coded(key, entry, meanings)  # type: ignore[arg-type]
        out["fbar_ages"] = self.integers("fbarRange", 2) or None
        if out.get("recruitment") is Recruitment.CONSTANT:
            out["recruitment_breaks"] = self.numbers("constRecBreaks")
        out["heavy_tails_f"] = sum(self.numbers("fracMixF", 1))
        heavy = self.numbers("fracMixN", len(self.ages), 1) or [0.0]
        same = len(set(heavy)) == 1
        out["heavy_tails_n"] = heavy[0] if same else dict(zip(self.ages, heavy, strict=True))
        if "keyVarLogN" in self.conf.blocks:
            out["n_variance"] = self._age_groups("keyVarLogN", [""])[""]
        for quantity in set(Estimable) - {Estimable.CATCH_WEIGHT}:
            out[quantity] = self._processes(quantity, [""]).get("")
        return out | {"catch_scaling": self._catch_scaling()}

    def fleets(self) -> dict[str, FleetSettings]:
        stock = self.stock
        given: dict[str, dict[str, Any]] = {fleet.name: {} for fleet in stock.fleets}
        self._switches(given)
        catch_names = [fleet.name for fleet in stock.catch_fleets]
        for name, process in self._processes(Estimable.CATCH_WEIGHT, catch_names).items():
            given[name]["catch_weight"] = process
        for name, blocks in self._extra_sd().items():
            given[name]["extra_sd"] = blocks
        later = [fleet.name for fleet in stock.fleets if fleet.kind is FleetKind.COMPONENT][1:]
        if later:
            for name, number in zip(later, self.integers("keyVarLogP", len(later)), strict=False):
                given[name]["share_variance"] = number
        elif any(entry is not None for entry in self.entries("keyVarLogP")):
            self.log.notice(msg.note("cfg-keys-off", keys="$keyVarLogP"), self.conf.file)
        used = {
            fleet.name: applicable(fleet, FleetSettings.parse(given[fleet.name], self.conf.file))
            for fleet in stock.fleets
        }
        for key, setting in codes.FLEET_MATRICES.items():
            for name, groups in self._fleet_groups(key, setting, used).items():
                given[name][setting] = groups
        out = {}
        for name, of_fleet in given.items():
            for setting in sorted(of_fleet.keys() - used[name] - _HARMLESS):
                if of_fleet[setting]:
                    self._ignored(setting, name)
            out[name] = FleetSettings.parse({k: of_fleet[k] for k in of_fleet.keys() & used[name]})
        return out

    def _switches(self, given: dict[str, dict[str, Any]]) -> None:
        """The keys with one entry for each fleet."""
        count, fleets = len(self.stock.fleet_names), self.stock.fleets

        def put(setting: str, key: str, entries: Sequence[Entry], meanings: Any) -> None:
            for fleet, entry in zip(fleets, entries, strict=False):
                applies = key != "keyBiomassTreat" or fleet.kind is FleetKind.BIOMASS
                if applies and entry is not None:
                    given[fleet.name][setting] = self.coded(key, entry, meanings)

        for setting, key, meanings in [
            ("correlation", "obsCorStruct", codes.CORRELATION),
            ("likelihood", "obsLikelihoodFlag", codes.LIKELIHOOD),
            ("biomass", "keyBiomassTreat", codes.BIOMASS),
        ]:
            put(setting, key, self.entries(key, count), meanings)
        # Old files give one value: for the catch in the first key, and for all in the second.
        put("plus_group", "maxAgePlusGroup", self.entries("maxAgePlusGroup", count, 1), codes.FLAG)
        fixed = self.entries("fixVarToWeight", count, 1)
        put("weights_are_variances", "fixVarToWeight", fixed * count, codes.FLAG)
        catches = len(self.stock.catch_fleets)
        flags = self.entries("corFlag", catches, count, 1) * catches
        put("f_correlation", "corFlag", flags[:catches], codes.F_CORRELATION)
        for fleet, share in zip(fleets, self.numbers("fracMixObs", count), strict=False):
            given[fleet.name]["heavy_tails"] = share

    def _fleet_groups(self, key: str, setting: str, used: Mapping[str, set[str]]) -> dict[str, Any]:
        if not self.conf.blocks.get(key):
            return {}
        columns = len(self.ages) - (key == "keyCorObs")
        rows = self.matrix(key, len(self.stock.fleet_names), columns)
        keys = {}
        for fleet, row in zip(self.stock.fleets, rows, strict=False):
            if setting in used[fleet.name]:
                keys[fleet.name] = self._own_keys(fleet, setting, row)
            elif max(row) >= 0 and setting == "fishing_mortality":
                raise self.conf.error(key, "cfg-f-of-survey", fleet=fleet.name)
            elif max(row) >= 0 and setting in ("power", "variance_link", "correlation_steps"):
                self._ignored(setting, fleet.name)
        groups = groups_from_keys(keys)
        if setting in ("power", "variance_link"):
            return {name: [g for g in ages if not g.off] for name, ages in groups.items()}
        return groups

    def _own_keys(self, fleet: Fleet, setting: str, row: list[int]) -> dict[int, int]:
        if not fleet.has_ages:
            return dict.fromkeys(fleet.ages, row[0])
        ages = ages_of(fleet, self.ages)
        by_age = dict(zip(self.ages, row, strict=False))
        if setting in ("fishing_mortality", "f_variance"):
            return {age: key for age, key in by_age.items() if age in ages or key >= 0}
        return {age: by_age[age] for age in (ages[:-1] if setting == "correlation_steps" else ages)}

    def _ignored(self, setting: str, fleet: str) -> None:
        self.log.notice(msg.note("cfg-no-effect", setting=setting, fleet=fleet), self.conf.file)

    def _age_groups(self, key: str, owners: Sequence[str]) -> dict[str, Any]:
        rows = self.matrix(key, len(owners), len(self.ages))
        by_age = [dict(zip(self.ages, row, strict=True)) for row in rows]
        return groups_from_keys(dict(zip(owners, by_age, strict=True)))

    def _processes(self, quantity: Estimable, owners: Sequence[str]) -> dict[str, dict[str, Any]]:
        switch, *keys = codes.PROCESSES[quantity]
        code = sum(self.integers(switch, 1))
        link = self.coded(switch, code, {0: None, 1: False, 2: True})
        if link is None:
            return {}
        out: dict[str, dict[str, Any]] = {owner: {"plus_group_link": link} for owner in owners}
        for setting, key in zip(("mean", "variance"), keys, strict=True):
            if key and key in self.conf.blocks:
                for owner, groups in self._age_groups(key, owners).items():
                    out[owner][setting] = groups
        return out

    def _catch_scaling(self) -> list[Block]:
        count = sum(self.integers("noScaledYears", 1))
        if count == 0:
            return []
        for key in {"keyScaledYears", "keyParScaledYA"} - self.conf.blocks.keys():
            raise self.conf.error("noScaledYears", "cfg-scaled-years", key=key)
        rows = self.matrix("keyParScaledYA", count, len(self.ages))
        cells = [
            (year, age, key)
            for year, row in zip(self.integers("keyScaledYears", count), rows, strict=True)
            for age, key in zip(self.ages, row, strict=True)
        ]
        return self._blocks("keyScaledYears", cells)

    def _extra_sd(self) -> dict[str, list[Block]]:
        count = len(self.conf.blocks.get("keyXtraSd", ()))
        rows = self.matrix("keyXtraSd", count, 4) if count else []
        cells: dict[str, list[tuple[int, int, int]]] = {}
        for number, year, age, key in rows:
            if not 1 <= number <= len(self.stock.fleets):
                raise self.conf.error("keyXtraSd", "cfg-no-fleet", number=number)
            fleet = self.stock.fleets[number - 1]
            if age in ages_of(fleet, self.ages):
                cells.setdefault(fleet.name, []).append((year, age, key))
            else:
                self._ignored(msg.note("extra-sd-at-age", age=age), fleet.name)
        return {name: self._blocks("keyXtraSd", by_age) for name, by_age in cells.items()}

    def _blocks(self, name: str, cells: Sequence[tuple[int, int, int]]) -> list[Block]:
        """Cells of (year, age, key) as few blocks. As in R, a cell's first entry counts."""
        ages: dict[tuple[int, int], list[int]] = {}
        for (year, age), key in {(y, a): k for y, a, k in reversed(cells)}.items():
            if not 0 <= year < 10**6:
                raise self.conf.error(name, "cfg-not-a-year", year=year)
            if key >= 0:
                ages.setdefault((key, year), []).append(age)
        years: dict[tuple[int, tuple[int, ...]], list[int]] = {}
        for (key, year), group in sorted(ages.items()):
            years.setdefault((key, tuple(sorted(group))), []).append(year)
        return [Block(years=tuple(y), ages=group, key=key) for (key, group), y in years.items()]
