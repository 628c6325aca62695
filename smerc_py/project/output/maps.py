"""The clusters and their regions as shapefiles and as KML, for coordinates in degrees."""

import io
import re
import zipfile
from html import escape

import numpy as np

from compat.core.arrays import Floats
from smerc_py.project.locations import EARTH_RADIUS
from smerc_py.project.output.findings import Cluster, Findings
from smerc_py.project.output.labels import label_cluster
from smerc_py.project.output.layout import MARK
from smerc_py.project.output.main_text import PRODUCT

_WGS84 = (
    b'GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137,298.257223563]],'
    b'PRIMEM["Greenwich",0],UNIT["Degree",0.0174532925199433]]'
)
_LEAST_RADIUS = 0.01545
"""In kilometres, so that a cluster of one point has an outline."""
_COLOURS = {"high": "2b18b2", "low": "ac6621"}
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def format_shapefiles(findings: Findings) -> dict[str, bytes]:
    """Return the shapes for the rows of the .col and .gis tables, by their files' endings."""
    import shapefile

    files, coords = {}, findings.study.locations.coords
    assert coords is not None
    for table, kind in (("col", shapefile.POLYGON), ("gis", shapefile.POINT)):
        shp, shx = io.BytesIO(), io.BytesIO()
        with shapefile.Writer(shp=shp, shx=shx, shapeType=kind) as writer:
            for cluster in findings.clusters:
                if table == "gis":
                    for point in [] if cluster.whole_map else coords[cluster.regions].tolist():
                        writer.point(*point)
                elif cluster.whole_map:
                    writer.null()
                else:
                    writer.poly([_trace_circle(cluster).tolist()])
        for ending, stream in (("shp", shp), ("shx", shx)):
            content = stream.getvalue()
            files[f"{table}.{ending}"] = content[:16] + MARK + content[16 + len(MARK) :]
        files[f"{table}.prj"] = _WGS84
    return files


def format_kml(findings: Findings, name: str) -> dict[str, bytes]:
    """Return the file for Google Earth, by its ending."""
    parameters, locations = findings.study.parameters, findings.study.locations
    assert locations.coords is not None
    lines = [
        f'<?xml version="1.0" encoding="UTF-8"?>\n<!-- {MARK.decode()} -->',
        '<kml xmlns="http://www.opengis.net/kml/2.2">\n<Document>',
        f"<name>{PRODUCT}: {_as_xml(name)}</name>",
        *(
            f'<Style id="{style}"><IconStyle><color>ff{colour}</color></IconStyle>'
            f"<LineStyle><color>ff{colour}</color></LineStyle>"
            f"<PolyStyle><color>40{colour}</color></PolyStyle></Style>"
            for style, colour in _COLOURS.items()
        ),
    ]
    folders = []
    for position, cluster in enumerate(findings.clusters):
        if cluster.whole_map:
            continue
        style = f"<styleUrl>#{'high' if cluster.high else 'low'}</styleUrl>"
        data = "".join(
            f'<Data name="{_as_xml(label)}"><value>{_as_xml(value)}</value></Data>'
            for label, value in label_cluster(findings, position)
        )
        ring = " ".join(f"{(x + 180) % 360 - 180:f},{y:f}" for x, y in _trace_circle(cluster)[::-1])
        lines.append(
            f"<Placemark><name>#{position + 1}</name>{style}<ExtendedData>{data}</ExtendedData>"
            "<MultiGeometry><Polygon><outerBoundaryIs><LinearRing><tessellate>1</tessellate>"
            f"<coordinates>{ring}</coordinates></LinearRing></outerBoundaryIs></Polygon>"
            f"{_as_point(cluster.centre)}</MultiGeometry></Placemark>"
        )
        if parameters.flag("IncludeClusterLocationsKML"):
            folders.append(f"<Folder><name>Locations of #{position + 1}</name>")
            folders += [
                f"<Placemark><description>{_as_xml(', '.join(locations.names[i]))}</description>"
                f"{style}{_as_point(locations.coords[i])}</Placemark>"
                for i in cluster.regions.tolist()
            ]
            folders.append("</Folder>")
    content = "\n".join([*lines, *folders, "</Document>\n</kml>\n"]).encode(errors="replace")
    if not parameters.flag("CompressKMLtoKMZ"):
        return {"kml": content}
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("doc.kml", content)
    return {"kmz": packed.getvalue()}


def _trace_circle(cluster: Cluster) -> Floats:
    """Return a point for each degree of bearing, clockwise from north and back to it."""
    longitude, latitude = np.radians(cluster.centre)
    arc = (cluster.ellipse.minor or _LEAST_RADIUS) / EARTH_RADIUS
    bearing = np.radians(np.arange(361) % 360)
    rise = np.sin(latitude) * np.cos(arc) + np.cos(latitude) * np.sin(arc) * np.cos(bearing)
    turn = np.arctan2(
        np.sin(bearing) * np.sin(arc) * np.cos(latitude), np.cos(arc) - np.sin(latitude) * rise
    )
    return np.degrees(np.column_stack([longitude + turn, np.arcsin(np.clip(rise, -1, 1))]))


def _as_point(point: Floats) -> str:
    return f"<Point><coordinates>{point[0]:f},{point[1]:f}</coordinates></Point>"


def _as_xml(text: str) -> str:
    return escape(_NOT_IN_XML.sub("", text))
