"""Resolves a study: reads its scenarios and fills in every option and default, but builds nothing."""

import itertools
import json
import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from vnbench.errors import InputError, suggest
from vnbench.execution.fingerprint import digest_of
from vnbench.execution.strategy_code import StrategyCode, code_of, pack_strategy
from vnbench.hooks import Plugins
from vnbench.model import Goal, Scenario
from vnbench.options import options_of
from vnbench.results.folder import Manifest
from vnbench.results.privacy import scrubbed
from vnbench.scenario import Recipe, bundled_name, read_recipe
from vnbench.strategy.budget import Limits
from vnbench.strategy.protocol import Declarations
from vnbench.strategy.specs import StrategySpec, bracketed
from vnbench.study.design import DEFAULT_SECONDS, MAX_RUNS, Case, Entry, Study
from vnbench.study.labels import Label, distinct_labels, stored_options, values_fingerprint

log = logging.getLogger("vnbench")


class ResolvedStrategy:
    """One setting of a strategy: its code, with a value for every option.

    Attributes:
        spec: The strategy as the user gave it.
        options: The user's options, over those of the scenario.
        stored_options: The same, as a record holds them.
        values: The value of every option, defaults included.
        code: What a worker needs in order to run it.
        declared: What the strategy declares of itself.
        label: Its name in tables and records.
        identity: The digest of what the user gave, which the label stands for.
        digest: The digest of the code and `values`. Settings that share it share their runs.
    """

    def __init__(
        self, spec: StrategySpec, options: Mapping[str, object], code: StrategyCode, label: Label
    ) -> None:
        strategy = spec.build(options)
        self.spec = spec
        self.options = options
        self.stored_options = stored_options(options) | label.options
        self.values = {key: getattr(strategy, key) for key in sorted(options_of(type(strategy)))}
        self.code = code
        self.declared = Declarations.of(strategy)
        self.label = label.text
        self.identity = label.identity
        self.digest = digest_of(spec.name, code.digest, values_fingerprint(self.values))

    @cached_property
    def packed(self) -> bytes:
        """The configured strategy, pickled for a worker."""
        return pack_strategy(self.spec.build(self.options), self.code)


@dataclass(frozen=True, eq=False)
class Variant:
    """A scenario with its overrides. `base` is its label without the swept keys."""

    label: str
    base: str
    case: Case
    source: Recipe | Scenario

    @property
    def names(self) -> set[str]:
        """What a strategy's `scenarios` may call it."""
        names = {self.label, self.base, self.case.name or self.source.name}
        if isinstance(self.case.source, str):
            names.add(self.case.source)
        return names

    @cached_property
    def bundled_as(self) -> str | None:
        """The name under which vnbench ships the scenario, if it does."""
        source = self.case.source
        return None if isinstance(source, Scenario) else bundled_name(source, self.case.base)

    @property
    def limits(self) -> Limits:
        """The limits of each run on it."""
        seconds = self.case.time_limit or self.source.time_limit or DEFAULT_SECONDS
        return Limits(float(seconds), self.case.max_evals)


@dataclass(frozen=True, eq=False)
class RunGrid:
    """One setting on one scenario, over some goals and seeds."""

    variant: Variant
    setting: ResolvedStrategy
    goals: Sequence[Goal]
    seeds: Sequence[int]
    limits: Limits

    def describe(self) -> dict[str, object]:
        """Return the grid as the folder's manifest holds it."""
        return {
            "scenario": self.variant.label,
            "strategy": self.setting.label,
            "options": stored_options(self.setting.values),
            "goals": [[goal.kind, goal.value] for goal in self.goals],
            "seeds": list(self.seeds),
            "time_limit": self.limits.seconds,
            "max_evals": self.limits.evaluations,
        }


def resolve(study: Study, plugins: Plugins, manifest: Manifest) -> list[RunGrid]:
    """Return a grid for each strategy on each of its scenarios. `manifest` has the labels that are taken."""
    check_same_suite(study, manifest)
    variants = [_read_variant(case, plugins) for case in study.cases]
    _check_scenario_names(variants, study.entries)
    _warn_of_unknown_strategies(variants, plugins)
    settings = _SettingCache(study.entries, manifest)
    grids, run_count = [], 0
    for variant, entry in itertools.product(variants, study.entries):
        goals = _goals_for(variant, entry)
        if not goals:
            continue
        setting = settings.get(entry.spec, variant)
        seeds = entry.seeds or variant.case.seeds
        if setting.declared.deterministic:
            seeds = [0]
        grids.append(RunGrid(variant, setting, goals, seeds, variant.limits))
        run_count += len(goals) * len(seeds)
        if run_count > MAX_RUNS:
            raise InputError(f"the study has over {MAX_RUNS:,} runs. Split it into smaller ones.")
    entered = {grid.setting.identity for grid in grids}
    for label in settings.labels.values():
        if label.identity not in entered:
            raise InputError(
                f"strategy {label.text} has nothing to run: no scenario has a goal that it is "
                "limited to. Add such a goal, or lift the limit."
            )
    return grids


def check_same_suite(study: Study, manifest: Manifest) -> None:
    """Refuse to mix a suite's runs with others, since its standings take in all that its folder holds."""
    if manifest.suite != study.suite and (manifest.suite or manifest.scenarios):
        held = f"runs of the suite {manifest.suite}" if manifest.suite else "runs of no suite"
        raise InputError(f"--out: the folder holds {held}, which these cannot join. Give another folder.")


def settings_of(grids: Sequence[RunGrid]) -> list[ResolvedStrategy]:
    """Return the settings of these grids, each once."""
    return list(dict.fromkeys(grid.setting for grid in grids))


class _SettingCache:
    """Reads each strategy's code once, and builds each setting once."""

    def __init__(self, entries: Sequence[Entry], manifest: Manifest) -> None:
        offers = {entry.spec.name: entry.spec.offered for entry in entries}
        self._codes = {name: code_of(offered.cls, offered.file) for name, offered in offers.items()}
        digests = {code.digest for code in self._codes.values()}
        self.labels = distinct_labels((entry.spec for entry in entries), digests, manifest)
        self._settings: dict[tuple[str, str], ResolvedStrategy] = {}

    def get(self, spec: StrategySpec, variant: Variant) -> ResolvedStrategy:
        tables, label = variant.source.strategy_options, self.labels[spec]
        key = label.identity, repr(tables.get(spec.name))
        if key not in self._settings:
            options = spec.options_for(variant.label, tables)
            self._settings[key] = ResolvedStrategy(spec, options, self._codes[spec.name], label)
        return self._settings[key]


def _read_variant(case: Case, plugins: Plugins) -> Variant:
    source: Recipe | Scenario
    if isinstance(case.source, Scenario):
        source = case.source
    else:
        source = read_recipe(case.source, plugins, {**case.overrides, **case.sweep}, case.base)
    name = case.name or source.name
    shown = {} if case.name else case.overrides
    return Variant(_scenario_label(name, {**shown, **case.sweep}), _scenario_label(name, shown), case, source)


def _scenario_label(name: str, keys: Mapping[str, object]) -> str:
    texts = {
        key: value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
        for key, value in scrubbed(keys).items()
    }
    return bracketed(name, texts)


def _goals_for(variant: Variant, entry: Entry) -> list[Goal]:
    """Return the goals that a strategy has on a scenario: none, if it is kept from that scenario."""
    if entry.scenarios is not None and variant.names.isdisjoint(entry.scenarios):
        return []
    goals = entry.goals or variant.case.goals
    if not goals:
        if variant.source.alpha is None:
            raise InputError(f"scenario {variant.label} has no alpha. Add one to it, or give --alpha.")
        goals = [Goal("alpha", variant.source.alpha)]
    return [goal for goal in goals if entry.kinds is None or goal.kind in entry.kinds]


def _check_scenario_names(variants: Sequence[Variant], entries: Sequence[Entry]) -> None:
    known = {name for variant in variants for name in variant.names}
    for entry in entries:
        for name in entry.scenarios or ():
            if name not in known:
                raise InputError(
                    f"strategy {entry.spec.label}: the study has no scenario '{name}'. "
                    f"{suggest(name, sorted(known))}"
                )


def _warn_of_unknown_strategies(variants: Sequence[Variant], plugins: Plugins) -> None:
    tables = {(variant.source.name, name) for variant in variants for name in variant.source.strategy_options}
    for scenario, name in sorted(tables):
        if name not in plugins.strategies:
            hint = suggest(name, sorted(plugins.strategies))
            log.warning("scenario %s: [strategies.%s] names no known strategy. %s", scenario, name, hint)
