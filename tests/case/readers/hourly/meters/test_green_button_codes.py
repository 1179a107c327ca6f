"""What the codes of a Green Button feed make of its readings."""

import pytest
from support.input_files import answered, green_button, hour, kwh, read, refusal, remarks

HOUR = hour("2025-07-14T00:00-05:00")
WH = {"uom": 72, "powerOfTenMultiplier": 3}


def channel(value, **fields):
    return WH | fields, [(HOUR * 3600, 3600, value)]


def with_quality(code):
    return green_button(channel(7)).replace(
        "<value>", f"<ReadingQuality><quality>{code}</quality></ReadingQuality><value>"
    )


OTHERS = {
    "natural gas": {"commodity": 7},
    "maximum": {"dataQualifier": 8, "uom": 38},
    "minimum": {"dataQualifier": 9},
    "not delivered": {"flowDirection": 19},
    "running total": {"accumulationBehaviour": 3},
    "one phase": {"phase": 128},
}


@pytest.mark.parametrize("what", OTHERS)
def test_another_kind_of_reading_is_passed_over_or_refused(tmp_path, what):
    other = channel(9, **OTHERS[what])
    assert kwh(read(tmp_path, {"meters.xml": green_button(other, channel(7))})) == {HOUR: 7}
    assert what in refusal(tmp_path, {"meters.xml": green_button(other)})


@pytest.mark.parametrize("fields", [{"flowDirection": 4}, {"flowDirection": 20}, {"dataQualifier": 77}])
def test_forward_energy_stands_before_a_less_exact_channel(tmp_path, fields):
    case = read(tmp_path, {"meters.xml": green_button(channel(5, **fields), channel(7, flowDirection=1))})
    assert (kwh(case), list(case.doubts)) == ({HOUR: 7}, [])


@pytest.mark.parametrize(
    ("code", "values", "said", "doubted"),
    [
        (17, [7], "", False),
        (8, [7], "estimated", False),
        (10, [7], "questionable", True),
        (99, [7], "not known", True),
    ],
)
def test_the_quality_of_a_reading(tmp_path, code, values, said, doubted):
    case = read(tmp_path, {"meters.xml": with_quality(code)})
    assert (list(kwh(case).values()), bool(case.doubts)) == (values, doubted)
    assert said in remarks(case)


def test_a_forecast_is_no_reading(tmp_path):
    feed = green_button((WH, [(HOUR * 3600, 3600, 7), (HOUR * 3600 + 3600, 3600, 8)]))
    feed = feed.replace("<value>8", "<ReadingQuality><quality>12</quality></ReadingQuality><value>8")
    assert kwh(read(tmp_path, {"meters.xml": feed})) == {HOUR: 7}


@pytest.mark.parametrize(
    "feed", [with_quality(10), green_button(channel(7, commodity=77)), green_button(channel(7, flowDirection=20))]
)
def test_an_answer_lifts_a_doubt(tmp_path, feed):
    files = {"meters.xml": feed}
    assert read(tmp_path, files).doubts
    case = answered(tmp_path, files, "count")
    assert (kwh(case), list(case.doubts)) == ({HOUR: 7}, [])


def block(heading):
    reading = f"<timePeriod><start>{HOUR * 3600}</start></timePeriod><value>7000</value>"
    interval = f"<interval>{heading}<secondsPerInterval>3600</secondsPerInterval></interval>"
    return f"<IntervalBlock>{interval}<IntervalReading>{reading}</IntervalReading></IntervalBlock>"


@pytest.mark.parametrize(
    "xml",
    [
        block("<unitOfMeasure>Wh</unitOfMeasure>"),
        f"<entry><content>{block('<serviceType>ELECTRIC</serviceType><unitOfMeasure>WH</unitOfMeasure>')}</content></entry>",
        f"<UsagePoint><ReadingType><uom>72</uom><intervalLength>3600</intervalLength></ReadingType>{block('')}</UsagePoint>",
    ],
)
def test_readings_with_no_feed(tmp_path, xml):
    assert kwh(read(tmp_path, {"meters.xml": xml})) == {HOUR: 7}


def test_readings_with_no_unit_are_asked_about(tmp_path):
    assert kwh(answered(tmp_path, {"meters.xml": block("")}, "kWh")) == {HOUR: 7000}
