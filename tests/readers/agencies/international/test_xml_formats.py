import pytest

from gaugebook.plugin import InputError, Station

WATERML_1 = """<?xml version="1.0" encoding="UTF-8"?>
<w:timeSeriesResponse xmlns:w="http://www.cuahsi.org/waterML/1.1/"><w:timeSeries>
<w:sourceInfo><w:siteName>Río Frío</w:siteName><w:siteCode>RF1</w:siteCode>
<w:geoLocation><w:latitude>10.5</w:latitude><w:longitude>-84</w:longitude></w:geoLocation>
</w:sourceInfo>
<w:variable><w:variableCode>V7</w:variableCode><w:variableName>Discharge</w:variableName>
<w:unit><w:unitAbbreviation>m^3/s</w:unitAbbreviation><w:unitCode>36</w:unitCode></w:unit>
<w:noDataValue>-1</w:noDataValue></w:variable>
<w:values><w:value qualifiers="A e" dateTime="2001-01-01T00:00:00">4</w:value>
<w:value dateTime="2001-01-02T00:00:00">-1</w:value></w:values>
</w:timeSeries></w:timeSeriesResponse>
"""

WATERML_2 = """<w:Collection xmlns:w="http://www.opengis.net/waterml/2.0" xmlns:x="x" xmlns:g="g">
<w:samplingFeatureMember><w:MonitoringPoint g:id="p1"><g:identifier>http://example.org/s/410001
</g:identifier><g:name>Long Creek</g:name><g:pos srsName="EPSG:4326">-35.5 148.25</g:pos>
</w:MonitoringPoint></w:samplingFeatureMember>
<w:OM_Observation><w:observedProperty x:title="Water Course Discharge"/>
<w:featureOfInterest x:href="#p1"/><w:MeasurementTimeseries>{metadata}
<w:defaultPointMetadata><w:qualifier x:href="http://example.org/codes/10"/><w:uom code="cumec"/>
</w:defaultPointMetadata>{points}</w:MeasurementTimeseries></w:OM_Observation></w:Collection>
"""


def fews(*series):
    return f'<TimeSeries xmlns="http://www.wldelft.nl/fews/PI">{"".join(series)}</TimeSeries>'


def fews_series(parameter, unit, events, more=""):
    rows = "".join(f'\n<event date="2001-01-{d}" time="{t}" value="{v}"/>' for d, t, v in events)
    return (
        f"<series><header><locationId>L1</locationId><parameterId>{parameter}</parameterId>{more}"
        f"<missVal>-1</missVal><units>{unit}</units></header>{rows}</series>"
    )


def test_waterml_1(read, values):
    (flow,) = read("waterml-1", WATERML_1)
    assert flow.station == Station("RF1", "Río Frío", None, 10.5, -84)
    assert (flow.name, flow.series.unit, values(flow)) == ("flow", "m3/s", {"2001-01-01": 4})
    assert flow.series.flags == ("A:e", "missing")


def test_waterml_2_with_its_station_given_by_reference(read, values):
    points = (
        "<w:MeasurementTVP><w:time>2001-01-01T00:00:00.000+10:00</w:time><w:value>3</w:value>"
        "</w:MeasurementTVP><w:MeasurementTVP><w:time>2001-01-02T00:00:00.000+10:00</w:time>"
        '<w:value x:nil="true"/><w:nilReason x:href="http://example.org/missing"/></w:MeasurementTVP>'
    )
    (flow,) = read("waterml-2", WATERML_2.format(metadata="", points=points))
    assert flow.station == Station("410001", "Long Creek", None, -35.5, 148.25)
    assert (flow.name, flow.series.unit, values(flow)) == ("flow", "m3/s", {"2001-01-01": 3})
    assert flow.series.flags == ("10", "missing")


def test_waterml_2_with_a_start_and_a_spacing(read, values):
    spacing = "<w:baseTime>2000-12-01T00:00:00Z</w:baseTime><w:spacing>P1M</w:spacing>"
    points = "".join(f"<w:MeasurementTVP><w:value>{k}</w:value></w:MeasurementTVP>" for k in (5, 6))
    (flow,) = read("waterml-2", WATERML_2.format(metadata=spacing, points=points))
    assert values(flow) == {"2000-12": 5, "2001-01": 6}


def test_fews_ensemble_members_must_be_chosen(read, values):
    member = "<ensembleMemberIndex>{}</ensembleMemberIndex>"
    text = fews(
        *(fews_series("Q.sim", "m3/s", [("01", "06:00:00", k)], member.format(k)) for k in (1, 2))
    )
    with pytest.raises(InputError, match="--column: ensembleMemberIndex=1"):
        read("fews-pi-xml", text)
    (flow,) = read("fews-pi-xml", text, column="ensembleMemberIndex=2")
    assert values(flow) == {"2001-01-01": 2}


def test_fews_accumulated_rain_is_added_to_the_day_in_which_it_fell(read, values):
    events = [
        ("01", "12:00:00", 1),
        ("02", "00:00:00", 2),
        ("02", "12:00:00", 4),
        ("03", "00:00:00", 8),
    ]
    (rain,) = read(
        "fews-pi-xml", fews(fews_series("P.obs", "mm", events, "<type>accumulative</type>"))
    )
    assert (rain.name, values(rain)) == ("rainfall", {"2001-01-01": 3, "2001-01-02": 12})


def test_a_few_hours_of_readings_are_refused_with_the_reason(read):
    events = [("01", "01:00:00", 1), ("01", "02:00:00", 2)]
    with pytest.raises(InputError, match="cover no day"):
        read("fews-pi-xml", fews(fews_series("Q", "m3/s", events)))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('<!DOCTYPE t [<!ENTITY a "aa">]>' + fews("&a;"), "entities"),
        ('<!DOCTYPE t [<!ENTITY a SYSTEM "other.txt">]>' + fews("&a;"), "entities"),
        (fews("<a>" * 200 + "</a>" * 200), "nested"),
        (WATERML_1[:-30], "cut short in line 11"),
    ],
    ids=["entity", "external", "deep", "cut"],
)
def test_swelling_or_damaged_xml_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read("waterml-1" if "cuahsi" in text else "fews-pi-xml", text)
