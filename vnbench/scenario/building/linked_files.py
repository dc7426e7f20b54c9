"""Opens a file of points and its link table, which one table of keys describes."""

from collections.abc import Sequence

from vnbench.errors import InputError, suggest
from vnbench.scenario.building.inputs import BuildInputs
from vnbench.scenario.notes import Notes
from vnbench.scenario.readers.formats.choice import read_sheet
from vnbench.scenario.readers.parsing import headings
from vnbench.scenario.readers.tables.table import Table
from vnbench.scenario.schema import FileConfig, PointsConfig

_LINK_ONLY_ROLES = headings.LINKS.keys() - headings.LINKED_POINTS.keys()


def open_linked_files(inputs: BuildInputs, config: PointsConfig, notes: Notes) -> tuple[Table, Table]:
    """Return the table of points and the link table."""
    point_columns = {role: name for role, name in config.columns.items() if role not in _LINK_ONLY_ROLES}
    link_columns = {role: name for role, name in config.columns.items() if role in headings.LINKS}
    points = config.model_copy(update={"columns": point_columns})
    links = FileConfig(
        file=config.links,
        columns=link_columns | config.link_columns,
        encoding=config.encoding,
        decimal=config.decimal,
        skip_bad_rows=config.skip_bad_rows,
    )
    if config.columns or config.where or config.ignore:
        in_points = _read_headings(inputs, points, headings.LINKED_POINTS)
        in_links = _read_headings(inputs, links, headings.LINKS)
        points, links = _share_keys(points, links, in_points, in_links)
    # `snr_db` is only read when it is asked for, and then it takes the place of `quality`.
    reads_snr = inputs.config.interference or links.columns.get("snr_db")
    link_roles = {**headings.LINKS, "quality" if reads_snr else "snr_db": []}
    point_table = Table(inputs.data_file(points), headings.LINKED_POINTS, notes)
    link_table = Table(inputs.data_file(links), link_roles, notes)
    for table, key in ((point_table, "columns"), (link_table, "link_columns")):
        if "point" not in table:
            raise InputError(
                f"{table.where}: there is no column 'point' among: {table.sheet.list_headings()}. Add one, "
                f'or name it beside `file`, as in {key} = {{ point = "HEADING" }}. `link_columns` is for the '
                "link table alone."
            )
    return point_table, link_table


def _read_headings(inputs: BuildInputs, config: FileConfig, roles: headings.Roles) -> list[str]:
    def score(cells: Sequence[str]) -> int:
        return headings.count_known(cells, roles, config.named_headings)

    return read_sheet(inputs.data_file(config), score).headings


def _share_keys(
    points: PointsConfig, links: FileConfig, in_points: list[str], in_links: list[str]
) -> tuple[PointsConfig, FileConfig]:
    """Give each heading that only one of the files has to that file alone."""

    def is_only_in_links(name: str | int) -> bool:
        return headings.has_column(in_links, name) and not headings.has_column(in_points, name)

    point_columns, link_columns = dict(points.columns), dict(links.columns)
    for role, name in points.columns.items():
        if isinstance(name, str) and links.columns.get(role) == name:
            if is_only_in_links(name):
                del point_columns[role]
            elif not headings.has_column(in_links, name):
                del link_columns[role]
    for name in points.where:
        if not (name.isdecimal() or headings.has_column(in_points + in_links, name)):
            hint = suggest(name, filter(None, in_points + in_links))
            raise InputError(f"{points.file} and {links.file}: `where`: there is no column '{name}'. {hint}")
    link_filters = {name: each for name, each in points.where.items() if is_only_in_links(name)}
    point_keys = {
        "columns": point_columns,
        "where": {name: each for name, each in points.where.items() if name not in link_filters},
        "ignore": [name for name in points.ignore if not is_only_in_links(name)],
    }
    link_keys = {
        "columns": link_columns,
        "where": link_filters,
        "ignore": [name for name in points.ignore if headings.has_column(in_links, name)],
    }
    return points.model_copy(update=point_keys), links.model_copy(update=link_keys)
