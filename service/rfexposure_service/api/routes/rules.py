"""Routes for looking up regions and limits."""

from typing import Any

from flask import Response

from rfexposure.model import BodyPart, Population
from rfexposure.reports import lookup
from rfexposure.rules import REGIONS
from rfexposure_service.api import inputs, views
from rfexposure_service.api.operations import Reply, route


@route("GET", "/v1/regions", {200: Reply("Every region.", views.RegionList)})
def list_regions() -> Response:
    """List the regions, with their methods and sources"""
    return views.respond(views.RegionList(lookup.regions()))


@route("GET", "/v1/limits", {200: Reply("The levels.", views.LimitList)}, query=inputs.LimitsQuery())
def get_limits(query: dict[str, Any]) -> Response:
    """Look up the reference levels at a frequency

    With a distance, each item also has the thresholds of the exemptions that apply there.
    """
    band = query["frequency"]
    items = [
        lookup.limits(region, population, band)
        for region in REGIONS.values()
        for population in Population
        if query.get("region") in (None, region.id) and query.get("population") in (None, population)
    ]
    body_part = query.get("body_part", BodyPart.HEAD_BODY)
    for item in items if "distance" in query else ():
        region = REGIONS[item.region]
        item.exemptions = lookup.exemptions(region, item.population, band, query["distance"], body_part)
    return views.respond(views.LimitList(band.low_mhz, band.high_mhz, items))
