"""Which sections of a parameter file reach a node, and which value wins."""

import pytest
from rcl_interfaces.srv import GetParameters
from rclpy.parameter import parameter_value_to_python
from ros_session import PROGRAMS


def section(name, **values):
    """The text of a section. Each word of `name` is nested in the one before."""
    keys = [*(f"'{key}'" for key in name.split()), "ros__parameters"]
    lines = [f"{'  ' * depth}{key}:" for depth, key in enumerate(keys)]
    lines += [f"{'  ' * len(keys)}{key}: {value}" for key, value in values.items()]
    return "\n".join(lines) + "\n"


def file(ros, text, encoding="utf-8"):
    path = ros.folder / f"{len(list(ros.folder.glob('*.yaml')))}.yaml"
    path.write_bytes(text.encode(encoding))
    return "--params-file", path


def values(ros, node, *names):
    served = ros.call(GetParameters, f"{node}/get_parameters", names=list(names)).values
    return dict(zip(names, map(parameter_value_to_python, served), strict=True))


def test_every_form_of_section_that_rclcpp_takes_is_read(ros, planner):
    forms = {
        "/**": "robot_radius",
        "/** planner": "max_speed",
        "/**/planner": "max_turn_rate",
        "/*/*/planner": "safety_margin",
        "/site/**": "time_margin",
        "site lab planner": "cell_size",
        "/site/lab planner": "time_limit",
        "site/lab/planner": "improve",
        "/site/lab/planner": "start_delay",
        "planner": "lookahead",
    }
    files = [w for form, name in forms.items() for w in file(ros, section(form, **{name: 0.75}))]
    log = planner(None, *files, namespace="site/lab").process.log()
    assert values(ros, "/site/lab/planner", *forms.values()) == dict.fromkeys(forms.values(), 0.75)
    assert "WARN" not in log


def test_no_section_is_dropped_in_silence(ros, planner):
    suspects = ["/planner", "/*/*/planner", "planer", "Planner", "lab"]
    text = "".join(section(name, seed=5) for name in [*suspects, "follower", "/** amcl"])
    log = planner(None, *file(ros, text), namespace="lab").process.log()
    assert values(ros, "/lab/planner", "seed") == {"seed": 0}
    for name in suspects:
        assert f"ignoring the section {name};" in log
    assert "for other nodes: follower, /**/amcl" in log


def test_a_later_section_outranks_an_earlier_one_and_a_rule_belongs_to_the_wildcard(ros, planner):
    first = section("/**", seed=1, threads=1, improve=0) + section("/**/planner", threads=2)
    second = section("/**/planner", lookahead=3) + section("planner", lookahead=4)
    rules = ["-p", "seed:=7", "-p", "threads:=7", "-p", "improve:=0.5"]
    log = planner(None, *file(ros, first), *file(ros, second), *rules).process.log()
    expected = {"seed": 7, "threads": 2, "improve": 0.5, "lookahead": 4}
    assert values(ros, "/planner", *expected) == expected
    assert "-p threads:=7: ignoring threads, because the section /**/planner sets it" in log


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_reads_like_a_clean_one(ros, planner, encoding):
    text = section("/** planner", max_speed=0.3, unknown_is_free="yes").replace("\n", "\r\n")
    planner(None, *file(ros, text, encoding))
    expected = {"max_speed": 0.3, "unknown_is_free": True}
    assert values(ros, "/planner", *expected) == expected


def test_a_file_that_ros_refuses_gets_its_line_and_cause(ros):
    node = ros.start("planner_node", *file(ros, section("/**", seed="1 # größer"), "cp1252"))
    assert node.wait() == 2 and "0.yaml, line 3: the text is not UTF-8" in node.log()


def test_a_pipe_still_gives_its_values(ros):
    script = 'exec "$0" --ros-args --params-file <(echo "$1")'
    ros.run("bash", "-c", script, PROGRAMS / "planner_node", section("planner", seed=3))
    assert values(ros, "/planner", "seed") == {"seed": 3}
