"""A study with its scenarios read, its options resolved and every default filled in. Nothing is built yet."""

import json
import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from vnbench.errors import InputError, suggest
from vnbench.execution.fingerprint import Fingerprint, digest_of
from vnbench.execution.strategy_code import StrategyCode, code_of, pack_strategy
from vnbench.hooks import Plugins
from vnbench.model import Goal, Scenario
from vnbench.options import options_of
from vnbench.scenario import Recipe, read_recipe
from vnbench.strategy.meter import Limits
from vnbench.strategy.protocol import Declarations
from vnbench.strategy.specs import StrategySpec
from vnbench.study.design import DEFAULT_SECONDS, MAX_RUNS, Case, Entry, Study
from vnbench.study.folder import Manifest
from vnbench.study.labels import Label, distinct_labels, stored_options
from vnbench.study.privacy import scrubbed

log = logging.getLogger("vnbench")


class ResolvedStrategy:
    """A strategy with a value for every option."""

    def __init__(
        self, spec: StrategySpec, options: Mapping[str, Any], code: StrategyCode, label: Label
    ) -> None:
        self.spec, self.options, self.code = spec, options, code
        self.label, self.identity = label.text, label.identity
        self.stored_options = stored_options(options) | label.options
        strategy = spec.build(options)
        self.declared = Declarations.of(strategy)
        self.values = {key: getattr(strategy, key) for key in sorted(options_of(type(strategy)))}
        # A default written as 1 and an option given as 1.0 are the same setting.
        plain = {k: int(v) if isinstance(v, float) and v.is_integer() else v for k, v in self.values.items()}
        self.digest = digest_of(spec.name, code.digest, Fingerprint("__main__", options=True).of(plain))

    @cached_property
    def packed(self) -> bytes:
        return pack_strategy(self.spec.build(self.options), self.code)


@dataclass(frozen=True, eq=False)
class Variant:
    """A scenario with its overrides. `base` is its label without the swept keys."""

    label: str
    base: str
    case: Case
    source: Recipe | Scenario


@dataclass(frozen=True, eq=False)
class RunGrid:
    """One strategy on one scenario, over some goals and seeds."""

    variant: Variant
    setting: ResolvedStrategy
    goals: Sequence[Goal]
    seeds: Sequence[int]
    limits: Limits

    def describe(self) -> dict[str, Any]:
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
    variants = [_variant(case, plugins) for case in study.cases]
    _check_names(variants, study.entries, plugins)
    settings, grids, size = _Settings(study.entries, manifest), [], 0
    for variant in variants:
        case = variant.case
        limits = Limits(
            float(case.time_limit or variant.source.time_limit or DEFAULT_SECONDS), case.max_evals
        )
        for entry in study.entries:
            if entry.scenarios is not None and _names(variant).isdisjoint(entry.scenarios):
                continue
            if goals := _goals(variant, entry):
                setting = settings.of(entry.spec, variant)
                seeds = [0] if setting.declared.deterministic else entry.seeds or case.seeds
                grids.append(RunGrid(variant, setting, goals, seeds, limits))
                size += len(goals) * len(seeds)
            if size > MAX_RUNS:
                raise InputError(f"the study has over {MAX_RUNS:,} runs. Split it into smaller ones.")
    entered = {grid.setting.identity for grid in grids}
    for entry in study.entries:
        if settings.labels[entry.spec].identity not in entered:
            raise InputError(
                f"strategy {entry.spec.label} has nothing to run: no scenario has a goal that it is "
                "limited to. Add such a goal, or lift the limit."
            )
    return grids


class _Settings:
    """Reads each strategy's code once, and builds each setting once."""

    def __init__(self, entries: Sequence[Entry], manifest: Manifest) -> None:
        offers = {entry.spec.name: entry.spec.offered for entry in entries}
        self._codes = {name: code_of(offered.cls, offered.file) for name, offered in offers.items()}
        digests = {name: code.digest for name, code in self._codes.items()}
        self.labels = distinct_labels((entry.spec for entry in entries), digests, manifest)
        self._settings: dict[tuple[str, str], ResolvedStrategy] = {}

    def of(self, spec: StrategySpec, variant: Variant) -> ResolvedStrategy:
        tables, label = variant.source.strategy_options, self.labels[spec]
        key = label.identity, repr(tables.get(spec.name))
        if key not in self._settings:
            options = spec.options_for(variant.label, tables)
            self._settings[key] = ResolvedStrategy(spec, options, self._codes[spec.name], label)
        return self._settings[key]


def _variant(case: Case, plugins: Plugins) -> Variant:
    source = case.source
    loaded = (
        source
        if isinstance(source, Scenario)
        else read_recipe(source, plugins, {**case.overrides, **case.sweep}, case.base)
    )
    name, shown = (case.name, {}) if case.name else (loaded.name, dict(case.overrides))
    return Variant(_label(name, {**shown, **case.sweep}), _label(name, shown), case, loaded)


def _label(name: str, keys: Mapping[str, Any]) -> str:
    settings = [
        f"{key}={value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)}"
        for key, value in scrubbed(keys).items()
    ]
    return f"{name}[{','.join(settings)}]" if settings else name


def _names(variant: Variant) -> set[str]:
    """What a strategy's `scenarios` may call it."""
    names = {variant.label, variant.base, variant.case.name or variant.source.name}
    return names | ({variant.case.source} if isinstance(variant.case.source, str) else set())


def _goals(variant: Variant, entry: Entry) -> list[Goal]:
    goals = entry.goals or variant.case.goals
    if not goals:
        if variant.source.alpha is None:
            raise InputError(f"scenario {variant.label} has no alpha. Add one to it, or give --alpha.")
        goals = [Goal("alpha", variant.source.alpha)]
    return [goal for goal in goals if entry.kinds is None or goal.kind in entry.kinds]


def _check_names(variants: Sequence[Variant], entries: Sequence[Entry], plugins: Plugins) -> None:
    known = set().union(*map(_names, variants))
    for entry in entries:
        for name in entry.scenarios or ():
            if name not in known:
                raise InputError(
                    f"strategy {entry.spec.label}: the study has no scenario '{name}'. "
                    f"{suggest(name, sorted(known))}"
                )
    tables = {(variant.source.name, name) for variant in variants for name in variant.source.strategy_options}
    for scenario, name in sorted(tables):
        if name not in plugins.strategies:
            hint = suggest(name, sorted(plugins.strategies))
            log.warning("scenario %s: [strategies.%s] names no known strategy. %s", scenario, name, hint)
