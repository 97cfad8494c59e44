"""The services behind `ros2 param` and rqt, on every node."""

import pytest
from rcl_interfaces.srv import (
    DescribeParameters,
    GetParameters,
    GetParameterTypes,
    ListParameters,
    SetParametersAtomically,
)
from rclpy.parameter import Parameter
from ros_session import SHARE

LAB = SHARE / "config" / "lab"
NODES = [
    ("planner_node", "planner", {}),
    ("file_publisher", "file_publisher", {"map": LAB / "map.yaml"}),
    ("sim_node", "sim", {"fleet": LAB / "fleet.yaml"}),
    ("watchdog_node", "watchdog", {"fleet": LAB / "fleet.yaml"}),
    ("follower_node", "follower", {"pose_source": "odometry"}),
    ("follower_node", "follower", {"back_end": "nav2"}),
]


@pytest.mark.parametrize(("program", "node", "given"), NODES)
def test_every_parameter_is_described_and_read_only(ros, program, node, given):
    ros.start(program, "-r", "__node:=renamed", namespace="tb1", **given)

    def call(service, name, **fields):
        return ros.call(service, f"/tb1/renamed/{name}", **fields)

    names = call(ListParameters, "list_parameters").result.names
    assert {"use_sim_time", *given} <= set(names), node
    described = call(DescribeParameters, "describe_parameters", names=names).descriptors
    assert [it.name for it in described if not (it.description and it.read_only)] == []

    values = call(GetParameters, "get_parameters", names=[*names, "nonsense"]).values
    types = call(GetParameterTypes, "get_parameter_types", names=names).types
    assert [it.type for it in described] == [it.type for it in values[:-1]] == list(types)
    assert all(types) and values[-1].type == 0
    for name, value in given.items():
        assert values[names.index(name)].string_value == str(value)

    change = Parameter("use_sim_time", value=True).to_parameter_msg()
    result = call(SetParametersAtomically, "set_parameters_atomically", parameters=[change]).result
    assert not result.successful and "use_sim_time is read-only" in result.reason
