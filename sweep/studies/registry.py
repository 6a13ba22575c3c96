"""The papers, in the order of the report. To add one, add the name of its folder."""

from importlib import import_module

from sweep.studies.paper import Paper

_FOLDERS = ["ignaciuk2020", "wieczorek2018", "ignaciuk2019", "jiang2016", "three_level"]

PAPERS: list[Paper] = [import_module(f"sweep.studies.{folder}").PAPER for folder in _FOLDERS]
