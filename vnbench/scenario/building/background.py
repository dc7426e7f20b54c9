"""Collects what a plan page says of a scenario: the sites' names and owners, and where each input is from."""

from collections.abc import Sequence

from vnbench.model.background import Background, Group, Listing
from vnbench.scenario.building.inputs import BuildInputs
from vnbench.scenario.building.station_set import StationSet
from vnbench.scenario.geometry.frame import Frame
from vnbench.scenario.notes import Notes
from vnbench.scenario.readers.parsing.cells import MISSING
from vnbench.scenario.readers.parsing.words import normalise
from vnbench.scenario.readers.tables.table import Table
from vnbench.scenario.schema import STATION_COLUMNS, ProviderConfig

# The usual headings, of which an earlier one wins. These columns change no figure, so a guess does no harm.
_HEADINGS = {
    "name": "name sitename stationname towername locationname nom nomdusite nombre nome naam nazwa "
    "standortname standort bezeichnung 名称 名前 label title address siteaddress "
    "adresse direccion indirizzo site",
    "owner": "owner siteowner towerowner ownername ownedby landlord lessor towerco proprietaire bailleur "
    "eigentumer vermieter propietario proprietario eigenaar 所有者 operator operatorname operateur betreiber "
    "netzbetreiber operador operadora operatore carrier licensee company provider",
}
_UNITS = {"frequency": (1e6, "MHz"), "bandwidth": (1e6, "MHz"), "power": (1, "dBm"), "gain": (1, "dBi")}


def collect_background(
    inputs: BuildInputs,
    groups: Sequence[StationSet],
    ids: list[str],
    currency: str,
    frame: Frame | None,
    notes: Notes,
) -> Background:
    """Describe a scenario whose groups are joined. `currency` is what their files say of it."""
    listings, described = [], []
    for group in groups:
        columns, left_out = {}, []
        if group.table is not None:
            columns, left_out = group.table.roles | label_columns(group.table), group.table.left_out
            group.table.load(columns.values())
        names, owners = (_texts(group, columns.get(role)) for role in ("name", "owner"))
        listings += [Listing(name, owner, group.name) for name, owner in zip(names, owners, strict=True)]
        headings = {role: group.table.sheet.headings[at] for role, at in columns.items() if group.table}
        stated = tuple(role for role in STATION_COLUMNS if getattr(group.config, role) is not None)
        merged_rows = len(group.station_of_row) - len(group.rows)
        described.append(Group(group.name, group.config.file, headings, stated, tuple(left_out), merged_rows))
    name, options, _ = inputs.link_model.identity
    assert isinstance(options, dict)
    settings = [_setting(key, value) for key, value in options.items() if value is not None]
    return Background(
        listings=dict(zip(ids, listings, strict=True)),
        merged_into={
            group.prefix + row: station
            for group in groups
            for row, station in group.aliases.items()
            if group.prefix + row != station
        },
        groups=tuple(described),
        currency=inputs.config.currency or currency,
        demand_sources={each.name: _demand_source(each) for each in inputs.config.kept_providers},
        region=_region(frame) if frame else "",
        boundary=frame.boundary.rings() if frame and frame.boundary else (),
        link_model=f"{name} ({', '.join(settings)})" if settings else str(name),
        warnings=tuple(notes.warnings),
    )


def label_columns(table: Table) -> dict[str, int]:
    """Return the columns of the name and the owner, which are found by heading if they are not named."""
    columns = {role: table.roles[role] for role in _HEADINGS if role in table}
    free = {normalise(column.heading): column.index for column in table.unread_columns()}
    for role, usual in _HEADINGS.items():
        found = [free[heading] for heading in usual.split() if heading in free]
        if found and role not in table.config.columns:
            columns[role] = found[0]
    return columns


def _region(frame: Frame) -> str:
    if frame.boundary:
        return f"the area in {frame.boundary.where}"
    if box := frame.bbox:
        return f"longitude {box.west:.8g} to {box.east:.8g}, latitude {box.south:.8g} to {box.north:.8g}"
    return ""


def _texts(group: StationSet, column: int | None) -> list[str]:
    """Return each station's cell in a column. Merged rows that differ are all given."""
    if group.table is None or column is None:
        return [""] * len(group.x)
    by_station: list[dict[str, None]] = [{} for _ in group.x]
    for station, cell in zip(group.station_of_row, group.table.column(column).tolist(), strict=True):
        if cell not in MISSING:
            by_station[station][cell] = None
    return [" / ".join(cells) for cells in by_station]


def _setting(key: str, value: object) -> str:
    if not isinstance(value, int | float):
        return f"{key} = {value}"
    size, unit = _UNITS.get(key, (1, ""))
    return f"{key} = {value / size:g} {unit}".strip()


def _demand_source(provider: ProviderConfig) -> str:
    if provider.train.file or provider.field is None:
        return f"at the points in {provider.train.file}"
    if provider.field.model:
        return f"placed by the model '{provider.field.model.model}', and not by measurements"
    return f"placed in proportion to {provider.field.file}"
