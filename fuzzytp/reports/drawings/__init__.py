"""Flows, maps and timelines, laid out once as lines, dots and labels, which every format of picture draws alike."""

from __future__ import annotations

from fuzzytp.reports.charts import Drawable, Flows, Map
from fuzzytp.reports.drawings import of_flows, of_map, of_timeline
from fuzzytp.reports.drawings.shapes import Drawing


def drawn(chart: Drawable) -> Drawing:
    if isinstance(chart, Flows):
        return of_flows.draw(chart)
    return of_map.draw(chart) if isinstance(chart, Map) else of_timeline.draw(chart)
