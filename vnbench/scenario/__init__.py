"""Turns a scenario file, and the files that it names, into an instance and its test samples.

`read_recipe` checks the TOML file, and `Recipe.build` makes the `Scenario`. Each part imports only those
below it:

    export, recipe   writing a scenario out again; reading a scenario file
    building/        stations, demand fields, demand points and links
    readers/         the users' tables and rasters
    geometry/        coordinate systems, the region and its pixels
    link_model       calls a plugin's link model; `models` has what field models need too
    overrides        a study's changes to the keys
    schema           the keys of a scenario file, with `radio_keys`, `conditions` and `key_types`
    limits, notes    the largest input; the sentences on how the files were understood

A new key goes in `schema.py`, and so does a new station column, on `StationGroup`; one that only link models
use goes in `radio_keys.py`. A new file format goes in `readers/formats/`. A new field or link model is a
plugin, as in `vnbench_models`.
"""

from vnbench.scenario.recipe import Recipe, bundled, bundled_name, read_recipe, shipped

__all__ = ["Recipe", "bundled", "bundled_name", "read_recipe", "shipped"]
