"""A schedule change on the page: drop the text, review its figures, see the cost."""

from support.commands import run
from support.local_page import INVENTED_SCHEDULE, SMALL_CASE, kept_aside


def test_from_the_official_text_to_the_cost(visitor):
    visitor.case("priced", SMALL_CASE)
    rules = visitor.folder / "rule-book"
    review = visitor.drop("/schedules", {"../notice.txt": INVENTED_SCHEDULE}, proposal="on", nearest="P-23")
    assert review.heading == "Review P-31", review.text
    row = review.tree.xpath("//tr[.//input[@name='term:capacity_rate']]")[0]
    assert "$5.30" in row[1].text_content() and "$6.10" in row[2].text_content()
    assert "$6.10 per kilowatt" in row[3].text_content()

    refused = visitor.submit(review, "Save", {"term:capacity_rate": "six"})
    assert refused.status == 422 and refused.form("Save").fields["term:capacity_rate"] == "six"
    imported = (rules / "P-31.toml").read_bytes()
    sections = review.tree.xpath("//input[@name='section']/@value")
    saved = visitor.submit(review, "Save", {"term:capacity_rate": "$6.20", "section": sections})
    assert kept_aside(rules, "P-31.toml") == [imported]
    assert "changed elsewhere to $6.20" in visitor.submit(review, "Save", {"term:capacity_rate": "6.30"}).text

    case = saved.tree.xpath("//select[@name='case']/option[contains(., 'priced')]/@value")[0]
    cost = visitor.submit(saved, "Save and see the cost", {"case": case, "price": "yes"})
    # 1,000 kW at $5.30, and at $6.20.
    assert "Peaking capacity $5,300.00 $6,200.00 +$900.00" in cost.text
    assert run("schedules", "show", "P-31", "--rules", rules).status == 0

    again = visitor.drop("/schedules", {"notice.txt": INVENTED_SCHEDULE}, nearest="P-23")
    assert again.status == 422 and "already exists" in again.text
    corrected = (rules / "P-31.toml").read_bytes()
    listing = visitor.submit(visitor.get("/schedules"), "Remove P-31.toml")
    assert not (rules / "P-31.toml").exists() and kept_aside(rules, "P-31.toml")[-1] == corrected
    assert "Put back P-31.toml" in listing.text


def test_a_file_that_is_no_schedule_gets_its_cure(visitor):
    page = visitor.drop("/schedules", {"minutes.txt": "The board met, and adjourned."})
    assert page.status == 422 and "minutes.txt: holds no rate schedule" in page.text
