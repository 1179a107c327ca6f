"""`schedules test`."""

from support.commands import run, schedule_file

EXAMPLE = """
format = 1
contract = {{ load_in_balancing_area = false, peaking = {{ contract_demand_kw = 1000 }} }}
expected.{month}.capacity = {amount}
"""


def example(folder, name, amount, month="2025-07"):
    (folder / name).parent.mkdir(exist_ok=True)
    (folder / name).write_text(EXAMPLE.format(month=month, amount=amount))
    return folder


def test_passing_examples_and_the_rules_that_none_fires(tmp_path):
    result = run("schedules", "test", example(tmp_path, "deep/right.toml", 5300), "--json")
    assert (result.status, result.json["passed"], list(result.json["unfired"])) == (0, 1, ["P-23"])
    assert "reduction-credit" in result.json["unfired"]["P-23"]
    assert "capacity-charge" not in result.json["unfired"]["P-23"]


def test_a_failure_is_told_and_exits_1(tmp_path):
    result = run("schedules", "test", example(example(tmp_path, "right.toml", 5300), "wrong.toml", 5301))
    assert result.status == 1
    assert "wrong.toml fails 2025-07 capacity is $5,300.00, not $5,301.00" in result.words
    assert "2 examples: 1 passed, 1 failed." in result.words


def test_a_broken_example_exits_2_and_the_rest_still_run(tmp_path):
    result = run("schedules", "test", example(example(tmp_path, "a.toml", '"many"'), "b.toml", 5300))
    assert result.status == 2
    assert "'many' is not an amount" in result.words and "1 passed, 1 could not be run" in result.words


def test_a_rule_fired_under_another_schedule_does_not_count_for_the_users(tmp_path):
    example(schedule_file(tmp_path), "examples/july.toml", 5300)
    result = run("schedules", "test", tmp_path, "--rules", tmp_path, "--json")
    assert (result.status, list(result.json["unfired"])) == (0, ["P-27"])
    assert "capacity-charge" in result.json["unfired"]["P-27"]


def test_one_example_and_a_chosen_schedule(tmp_path):
    result = run("schedules", "test", example(tmp_path, "a.toml", 5300) / "a.toml", "--schedule", "EE-23", "--json")
    assert (result.status, list(result.json["unfired"])) == (0, ["EE-23"])


def test_no_example_is_not_a_pass(tmp_path):
    for place, said in ((tmp_path, "holds no example"), (tmp_path / "absent", "does not exist")):
        result = run("schedules", "test", place)
        assert result.status == 2 and said in result.err
